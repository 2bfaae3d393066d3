"""One compared value, and the reader of the tables in benchmarks/data."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DATA = Path(__file__).parents[1] / "data"
_TEXT_COLUMNS = {"table", "specimen", "case"}


@dataclass(frozen=True, kw_only=True)
class Check:
    """Our value beside the independent one and, where there is one, the published one."""

    case: str
    quantity: str
    ours: float
    independent: float
    tolerance: float
    published: float | None = None
    reason: str = ""  # why the published value is off, where that is known
    scale: float | None = None  # what deviations are relative to, if not the independent value

    @property
    def deviation(self) -> float:
        return (self.ours - self.independent) / abs(self.scale or self.independent)

    @property
    def holds(self) -> bool:
        return abs(self.deviation) <= self.tolerance


Tables = dict[str, Callable[..., Iterable[Check]]]


def compared(
    row: dict,
    case: str,
    quantity: str,
    ours: float,
    column: str,
    tolerance: float = 0.003,
    scale: float | None = None,
) -> Check:
    """A check against the row's converged or recomputed ``column``, beside the published one."""
    return Check(
        case=case,
        quantity=quantity,
        ours=ours,
        independent=row.get(f"converged_{column}", row.get(f"recomputed_{column}")),
        tolerance=tolerance,
        published=row.get(column, row.get(f"published_{column}")),
        reason=row.get("reason") or row.get("note") or "",
        scale=scale,
    )


def _cell(column: str, text: str) -> Any:
    if column in _TEXT_COLUMNS or not text:
        return text or None
    try:
        return float(text)
    except ValueError:
        return text


def rows(name: str) -> list[dict[str, Any]]:
    """The rows of a table such as "graphite/torsion.csv": floats, text, or None where empty."""
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return [
            {key: _cell(key, text) for key, text in row.items()} for row in csv.DictReader(file)
        ]
