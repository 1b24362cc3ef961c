"""The files of SAS, Stata and R. Each counts its dates in its own way, which a format states."""

import io
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.reading.columns import level_label

Tables = dict[str, pd.DataFrame]

SAS_MARK = b"\0" * 12 + b"\xc2\xea\x81\x60"
DAY_ZERO = {"SAS": "1960-01-01", "Stata": "1960-01-01", "R": "1970-01-01"}

_DAY = 86_400  # seconds
# The first format that matches gives the seconds in one unit.
_SECONDS = {
    r"DATETIME|DATEAMPM|DT[A-Z]|NLDATM|MDYAMPM|(?:[EB]|IS)8601D[TNXZ]|EURDFDT": 1.0,
    r"DATE|DAY|DOWNAME|DDMMYY|MMDDYY|MMYY|YYMM|YYMON|YYQ|YEAR|MON(?:TH|YY|NAME)|QTR|NLDATE"
    r"|WEEK|WORDDAT|JUL(?:IAN|DAY)|(?:[EB]|IS)8601DA|EURDF": _DAY,
    r"%-?t[cC]": 0.001,
    r"%-?t?d": _DAY,
    r"%-?tw": 365.25 * _DAY / 52,
}
_MONTHS = {r"%-?tm": 1, r"%-?tq": 3, r"%-?th": 6}
_LATEST = 3e11  # seconds: about the year 11,000


def read_sas(data: bytes, encoding: str | None) -> Tables:
    import pyreadstat

    native = data.startswith(SAS_MARK)
    return _read(pyreadstat.read_sas7bdat if native else pyreadstat.read_xport, data, encoding)


def read_stata(data: bytes, encoding: str | None) -> Tables:
    import pyreadstat

    return _read(pyreadstat.read_dta, data, encoding)


def _read(reader: Callable[..., Any], data: bytes, encoding: str | None) -> Tables:
    _, about = reader(io.BytesIO(data), metadataonly=True, encoding=encoding or "latin1")
    width = len(about.column_names)
    limits.check_cells(about.number_rows or 0, width)
    # A transport file does not state its length.
    most = min(limits.MAX_ROWS, limits.MAX_TABLE_CELLS // max(width, 1)) + 1
    options = {"disable_datetime_conversion": True, "row_limit": 0 if about.number_rows else most}
    try:
        table, about = reader(io.BytesIO(data), encoding=encoding, **options)
    except Exception:  # older files do not state their encoding
        table, about = reader(io.BytesIO(data), encoding=encoding or "latin1", **options)
    for name in table:
        if labels := about.variable_value_labels.get(name):
            named = table[name].map(labels).fillna(table[name].map(level_label, "ignore"))
            table[name] = named.astype("category")
        elif pd.api.types.infer_dtype(table[name]) in ("floating", "integer"):
            numbers = pd.to_numeric(table[name])
            table[name] = _as_formatted(numbers, about.original_variable_types.get(name) or "")
    return {"": table}


def _as_formatted(numbers: pd.Series, form: str) -> Any:
    """Dates if the format is one of dates, and otherwise the numbers."""
    form = form if form.startswith("%") else form.upper()
    for pattern, seconds in _SECONDS.items():
        if re.match(pattern, form):
            return _moments(numbers.to_numpy(float) * seconds, DAY_ZERO["SAS"])
    for pattern, months in _MONTHS.items():
        if re.match(pattern, form):  # the middle of the period
            days = (numbers.to_numpy(float) + 0.5) * months * 365.2425 / 12
            return _moments(np.floor(days) * _DAY, DAY_ZERO["Stata"])
    return numbers


def _moments(seconds: Any, zero: str) -> Any:
    """In whole seconds, so that a placeholder in the year 9999 is within their range."""
    seconds = np.ma.filled(np.ma.asarray(seconds, dtype=float), np.nan)
    known = np.abs(seconds) < _LATEST
    steps = np.rint(np.where(known, seconds, 0)).astype("timedelta64[s]")
    return np.where(known, np.datetime64(zero, "s") + steps, np.datetime64("NaT", "s"))


def read_r(data: bytes, encoding: str | None) -> Tables:
    try:
        import rdata
    except ImportError:
        raise DataError(
            "R files need an extra. In the project's folder, run: pip install '.[r]'"
        ) from None

    def day(days: Any, _: object) -> Any:
        return _moments(np.ma.asarray(days, dtype=float) * _DAY, DAY_ZERO["R"])

    def moment(seconds: Any, attributes: Any) -> Any:
        found = pd.DatetimeIndex(_moments(seconds, DAY_ZERO["R"]), tz="UTC")
        zone = str(np.ravel(attributes.get("tzone", ""))[0])
        with suppress(KeyError, ValueError):  # a zone that this machine does not know
            found = found.tz_convert(ZoneInfo(zone or "UTC"))
        return found.tz_localize(None).to_numpy()

    parsed = rdata.parser.parse_data(data, extension=".rds" if data.startswith(b"X") else ".rda")
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": day, "POSIXct": moment}
    found = rdata.conversion.convert(
        parsed, constructor_dict=classes, default_encoding=encoding or "utf-8"
    )
    named = found if isinstance(found, dict) else {"": found}
    return {str(name): table for name, table in named.items() if isinstance(table, pd.DataFrame)}
