"""Case files, tables and sweeps."""
