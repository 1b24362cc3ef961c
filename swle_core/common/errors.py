"""The errors and the warning that users can meet. Each message names the cause and what to try."""

import warnings
from collections.abc import Iterable


class SwleError(Exception):
    """Base of every error that this package raises on purpose."""


class DataError(SwleError, ValueError):
    """The file, the column mapping or an option cannot be used."""


class FitError(SwleError):
    """The model has no finite estimate on these data."""


class NotEstimableError(FitError):
    """Some levels of a category have no finite coefficient. Merging them gives a fit."""

    def __init__(self, message: str, column: str = "", levels: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.column = column
        self.levels = levels


class WorkerError(SwleError):
    """A process or a cluster that was doing the work stopped."""


class SwleWarning(UserWarning):
    """Rows were excluded, a fit failed, or a price is for a risk that is unlike any claim."""


def warn_of(texts: Iterable[str]) -> None:
    """Raise each as a `SwleWarning`. A public function calls this, and its caller is named."""
    for text in texts:
        warnings.warn(text, SwleWarning, stacklevel=3)
