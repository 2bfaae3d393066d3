"""``python -m femnotch``, for where the ``femnotch`` command is not on the path."""

from femnotch.cli import main

raise SystemExit(main())
