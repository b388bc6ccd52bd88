"""The error that names a place in an array."""


class RowError(ValueError):
    """A row that cannot be used.

    `row` counts from 0 through all the axes but the last, as in ``x.reshape(-1, x.shape[-1])``.
    `column` counts from 0, and is None if the row as a whole is at fault.
    """

    def __init__(self, row: int, column: int | None, reason: str) -> None:
        super().__init__(row, column, reason)
        self.row = row
        self.column = column
        self.reason = reason

    def __str__(self) -> str:
        return f"{place(self.row, self.column)}: {self.reason}"


def place(row: int, column: int | None) -> str:
    return f"row {row}" if column is None else f"row {row}, column {column}"
