"""The errors that users can meet. Each message names the cause and what to try."""


class SwleError(Exception):
    """Base of every error that this package raises on purpose."""


class DataError(SwleError):
    """The file, the column mapping or an option cannot be used."""


class FitError(SwleError):
    """The model has no finite estimate on these data."""


class NotEstimableError(FitError):
    """Some levels of a category have no finite coefficient. Merging them gives a fit."""

    def __init__(self, message: str, column: str = "", levels: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.column = column
        self.levels = levels
