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
# The first format that matches gives the seconds in one unit. SAS's must match by their whole
# names, since users define their own, such as YEARGRP.
_SAS_MOMENTS = r"DATETIME|DATEAMPM|DT(?:DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM[A-Z]{0,3}|MDYAMPM"
_SAS_MOMENTS += r"|(?:[EB]|IS)8601D[TNXZ]|EURDFDT"
_SAS_DAYS = r"DATE|DAY|DOWNAME|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYMON|YEAR|QTRR?"
_SAS_DAYS += r"|MON(?:TH|YY|NAME)|NLDATE[A-Z]{0,3}|WEEK(?:DAT[EX]|DAY|[UVW])|WORDDAT[EX]"
_SAS_DAYS += r"|JUL(?:IAN|DAY)|(?:[EB]|IS)8601DA|EURDF(?:D[DEN]|DWN|M[NY]|W[DK]X)"
_SECONDS = {
    rf"(?:{_SAS_MOMENTS})[0-9.]*$": 1.0,
    rf"(?:{_SAS_DAYS})[0-9.]*$": _DAY,
    r"%-?t[cC]": 0.001,
    r"%-?t?d": _DAY,
    r"%-?tw": 365.25 * _DAY / 52,
}
_MONTHS = {r"%-?tm": 1, r"%-?tq": 3, r"%-?th": 6}
_FEW_VALUES = 12  # without a label. With more, and more than have one, a column is of numbers.
_NOT_KNOWN = (
    r"(?i)unknown|missing|refus|n/a|\bna\b|no answer|(?:not|n't) (?:know|stated|appl|avail|given)"
)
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
    notes: list[str] = []
    for name in table:
        if about.readstat_variable_types.get(name) == "float":
            table[name] = table[name].astype(np.float32)
        if labels := about.variable_value_labels.get(name):
            table[name] = _as_labelled(table[name], labels, notes)
        elif pd.api.types.infer_dtype(table[name]) in ("floating", "integer"):
            numbers = pd.to_numeric(table[name])
            table[name] = _as_formatted(numbers, about.original_variable_types.get(name) or "")
    table.attrs["notes"] = notes
    return {"": table}


def _as_labelled(codes: pd.Series, labels: dict[Any, str], notes: list[str]) -> pd.Series:
    """A category, unless the labels mark only a few special values of a quantity."""
    distinct = set(codes.dropna())
    if len(distinct - labels.keys()) <= max(_FEW_VALUES, len(distinct & labels.keys())):
        return codes.map(labels).fillna(codes.map(level_label, "ignore")).astype("category")
    unknown = [code for code in distinct if re.search(_NOT_KNOWN, labels.get(code, ""))]
    notes += [
        f"In '{codes.name}', {level_label(code)} is labelled '{labels[code]}', and was read as a "
        "blank."
        for code in sorted(unknown)
    ]
    return pd.to_numeric(codes.mask(codes.isin(unknown)))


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

    def long_integer(bits: Any, _: object) -> Any:
        """The package bit64 keeps each in the bits of a float, and its lowest stands for NA."""
        whole = np.ascontiguousarray(np.ma.getdata(bits), dtype=np.float64).view(np.int64)
        return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)

    parsed = rdata.parser.parse_data(data, extension=".rds" if data.startswith(b"X") else ".rda")
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": day, "POSIXct": moment}
    classes["integer64"] = long_integer
    found = rdata.conversion.convert(
        parsed, constructor_dict=classes, default_encoding=encoding or "utf-8"
    )
    named = found if isinstance(found, dict) else {"": found}
    return {str(name): table for name, table in named.items() if isinstance(table, pd.DataFrame)}
