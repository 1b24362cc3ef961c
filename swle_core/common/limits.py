"""The sizes beyond which input is refused before any work is done on it."""

from swle_core.common.errors import DataError

MAX_BYTES = 500 * 1024**2
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_PARAMETERS = 300
MAX_DELTAS = 12
MAX_FLAT_AMOUNTS = 40
# What fits in the memory of an ordinary machine
MAX_CELLS = 400_000_000  # rows × parameters
MAX_TABLE_CELLS = 100_000_000  # rows × columns of a file, whose cells take more room than numbers
MAX_SHEET_CELLS = 20_000_000  # in a workbook they take more still


def check_bytes(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"{what} is {size / 1024**2:,.0f} MB, and the limit is {MAX_BYTES // 1024**2} MB. "
            "Remove the columns that the model does not use, or split the portfolio."
        )


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise DataError(
            f"The table has {rows:,} rows, and the limit is {MAX_ROWS:,}. "
            "Analyse one line of business or one period at a time."
        )


def check_parameters(parameters: int, rows: int) -> None:
    if parameters > MAX_PARAMETERS:
        raise DataError(
            f"The model has {parameters:,} parameters, and the limit is {MAX_PARAMETERS}. "
            "Group rare levels, or remove a covariate or an interaction."
        )
    if parameters * rows > MAX_CELLS:
        raise DataError(
            f"{rows:,} rows × {parameters} parameters is over the limit of {MAX_CELLS:,} cells. "
            "Group rare levels, remove a covariate or analyse part of the portfolio."
        )


def check_cells(height: int, width: int) -> None:
    check_rows(height)
    if height * width > MAX_TABLE_CELLS:
        raise DataError(
            f"The table has {height:,} rows × {width:,} columns, over the limit of "
            f"{MAX_TABLE_CELLS:,} cells. Remove the columns that the model does not use."
        )
