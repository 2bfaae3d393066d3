"""A table as its cells were written, and the numbers in them."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from femnotch.errors import InputError
from femnotch.io.tables.cells import is_missing, plain_number, readings
from femnotch.io.tables.remarks import Remark
from femnotch.io.tables.runouts import split_life

_SERIAL_NUMBER = re.compile(r"0\d+|\d{16,}")


@dataclass(frozen=True)
class Table:
    """Columns of cells as they were written; an empty cell is None.

    ``units`` has the unit of each column that names one, ``headers`` the user's own header of each
    column that was mapped to another name, and ``remarks`` the rows that are not plain data.
    """

    source: str
    columns: dict[str, list[Any]]
    row_numbers: list[int]
    delimiter: str | None = ","
    decimal: str | None = "."
    letters: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    remarks: list[Remark] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def place(self, name: str, row: int) -> str:
        """Where a cell is, for a message."""
        letter, name = self.letters.get(name), self.headers.get(name, name)
        if letter is None:
            return f"{self.source}, row {self.row_numbers[row]} of column {name!r}"
        return f"{self.source}, cell {letter}{self.row_numbers[row]} (column {name!r})"

    def values(self, name: str) -> list[Any]:
        """A column, with a number for each cell that reads as one."""
        texts = self._plain_texts(name)
        cells = zip(self.columns[name], texts, strict=True)
        return [cell if text is None else plain_number(text) for cell, text in cells]

    def numbers(self, name: str) -> list[float | None]:
        """A column that must hold numbers, with None where it is empty or says "n/a"."""
        values = [None if is_missing(value) else value for value in self.values(name)]
        for row, value in enumerate(values):
            if isinstance(value, bool) or not isinstance(value, int | float | None):
                raise InputError(f"{self.place(name, row)}: {value!r} is not a number")
        return values

    def lives(self, name: str) -> tuple[list[float | None], list[bool]]:
        """A column of cycles, and whether each cell marks a run-out, as ">2e6" does."""
        pairs = [split_life(c) if isinstance(c, str) else (c, False) for c in self.columns[name]]
        bare = replace(self, columns=self.columns | {name: [text for text, _ in pairs]})
        return bare.numbers(name), [marked for _, marked in pairs]

    def typed(self, name: str) -> list[Any]:
        """A column, as numbers wherever it has any; identifiers such as 007 stay text."""
        cells = self.columns[name]
        texts = [cell for cell in cells if isinstance(cell, str) and not is_missing(cell)]
        if any(map(_SERIAL_NUMBER.fullmatch, texts)):
            return cells
        values = self.values(name)
        if not any(isinstance(value, int | float) for value in values):
            return cells
        return [None if is_missing(value) else value for value in values]

    def verbatim(self, name: str) -> list[Any]:
        """A column to pass through, with decimal points: as numbers only if no digit is lost."""
        cells = self.columns[name]
        if not all(readings(cell) for cell in cells if isinstance(cell, str)):
            return cells
        try:
            texts, values = self._plain_texts(name), self.values(name)
        except InputError:
            return cells
        if all(text in (None, repr(value)) for text, value in zip(texts, values, strict=True)):
            return values
        return [text or cell for text, cell in zip(texts, cells, strict=True)]

    def _plain_texts(self, name: str) -> list[str | None]:
        """Each text that reads as a number, with a decimal point and no grouping."""
        found = [readings(c) if isinstance(c, str) else {} for c in self.columns[name]]
        texts: list[str | None] = []
        marks = _telling_marks(self.columns[name])
        for row, options in enumerate(found):
            if len(set(options.values())) > 1:
                texts.append(options[self._mark(name, row, marks)])
            else:
                texts.append(next(iter(options.values()), None))
        return texts

    def _mark(self, name: str, row: int, in_column: set[str]) -> str:
        """The decimal mark of a cell such as 1.234, which is a number under both."""
        if self.decimal:
            return self.decimal
        cell = self.columns[name][row]
        mark = "." if "." in cell else ","
        usual = {",": {"."}, ";": {","}, " ": {"."}, None: {"."}}.get(self.delimiter, set())
        if (in_column or self._marks or usual) == {mark}:
            return mark
        if name in self._grouped and mark not in in_column:
            return "," if mark == "." else "."
        low, high = (f"{x:.12g}" for x in sorted(map(float, readings(cell).values()), key=abs))
        raise InputError(
            f"{self.place(name, row)}: {cell} could be {low} or {high}. Rewrite the cell, or "
            'give the decimal mark: --decimal "." or ",", or decimal= in Python'
        )

    @cached_property
    def _grouped(self) -> set[str]:
        """The columns with a cell such as 5.000.000, whose marks can only part thousands."""
        return {name for name, cells in self.columns.items() if any(map(_is_grouped, cells))}

    @cached_property
    def _marks(self) -> set[str]:
        return set().union(*map(_telling_marks, self.columns.values()))


def _telling_marks(cells: list[Any]) -> set[str]:
    """The decimal marks of the cells that are numbers under only one."""
    found = (readings(cell) for cell in set(filter(lambda c: isinstance(c, str), cells)))
    return {mark for options in found if len(options) == 1 for mark in options}


def _is_grouped(cell: Any) -> bool:
    if not isinstance(cell, str) or cell.count(".") + cell.count(",") < 2:
        return False
    return len(readings(cell)) == 1
