"""Tables that state their own column types: Parquet, SAS, Stata and R files, polars and Arrow."""

import io
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import quoted
from swle_core.reading.dates import middles
from swle_core.reading.header import distinct_names
from swle_core.reading.source import Source
from swle_core.reading.statistical import DAY_ZERO, SAS_MARK, Tables, read_r, read_sas, read_stata

_TEXT_TYPES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def stored_kind(data: bytes) -> str | None:
    old_stata = data[:1] and data[0] in range(104, 116) and data[1:4] in (b"\1\1\0", b"\2\1\0")
    kinds = {
        "Parquet": data.startswith(b"PAR1"),
        "SAS": data.startswith((SAS_MARK, b"HEADER RECORD*******LIB")),
        "Stata": data.startswith(b"<stata_dta>") or old_stata,
        "R": data.startswith((b"RDX2\n", b"RDX3\n", b"X\n\0\0\0")),
    }
    return next((kind for kind, found in kinds.items() if found), None)


def read_stored(data: bytes, kind: str, name: str | None, encoding: str | None) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about classes and code pages that the readers guess
            tables = _READERS[kind](data, encoding)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # the readers raise whatever a damaged file leads them to
        raise DataError(f"The {kind} file is damaged ({error}). Export it again.") from None
    if not (tables := {key: table for key, table in tables.items() if not table.empty}):
        raise DataError(
            f"The {kind} file holds no rows of data. It needs a table with one row per claim."
        )
    notes: list[str] = []
    if len(tables) > 1 and name is not None and name not in tables:
        raise DataError(f"The file has no table '{name}'. It has {quoted(tables, 20)}.")
    chosen = name if name in tables else max(tables, key=lambda key: len(tables[key]))
    assert chosen is not None
    table = tables[chosen].reset_index(drop=True)
    notes += table.attrs.pop("notes", [])
    limits.check_cells(*table.shape)
    table.columns = distinct_names([str(column) for column in table.columns], notes)
    source = Source(kind, notes=tuple(notes), day_zero=DAY_ZERO.get(kind, Source.day_zero))
    if len(tables) > 1:
        source = replace(source, sheet=chosen, sheets=tuple(tables))
    return source.attach(table, np.arange(len(table)) + 1)


def as_frame(table: Any, what: str) -> pd.DataFrame:
    """A pandas table as it is, or one that offers itself as Arrow data."""
    if isinstance(table, pd.DataFrame):
        return table
    if not hasattr(table, "__arrow_c_stream__"):
        raise DataError(
            f"The {what} must be a pandas DataFrame, or a polars or Arrow table. "
            "Use read_table to make one from a file."
        )
    try:
        return _from_arrow(pa.table(table))
    except (pa.ArrowException, TypeError) as error:
        raise DataError(f"The {what} cannot be read as a table ({error}).") from None


def _from_arrow(stored: pa.Table) -> pd.DataFrame:
    """Bytes, lists and records become text, and a stored category stays one."""
    limits.check_cells(*stored.shape)
    described = (stored.schema.pandas_metadata or {}).get("columns", [])
    categories = {c.get("field_name") for c in described if c.get("pandas_type") == "categorical"}
    periods = {
        c.get("field_name"): c["numpy_type"]
        for c in described
        if str(c.get("numpy_type")).startswith("period[")
    }
    columns = []
    for name, column in zip(stored.column_names, stored.columns, strict=True):
        kind = column.type
        if name in periods:
            series = _from_periods(column, periods[name])
        elif pa.types.is_integer(kind) and column.null_count and _too_long_for_a_float(column):
            series = pd.Series(
                column.to_pylist(), dtype="UInt64" if kind == pa.uint64() else "Int64"
            )
        elif pa.types.is_dictionary(kind):  # pandas takes no unsigned codes, and polars gives them
            codes = column.combine_chunks()
            values = pd.Categorical(codes.dictionary.to_pandas()).take(
                codes.indices.cast(pa.int64()).fill_null(-1).to_numpy(), allow_fill=True
            )
            series = pd.Series(values.remove_unused_categories())
        elif (
            "binary" in str(kind)
            or pa.types.is_nested(kind)
            or isinstance(kind, pa.BaseExtensionType)
        ):
            series = pd.Series(map(_as_text, column.to_pylist()), dtype="string")
        else:
            series = column.to_pandas(date_as_object=False)
        columns.append((series.astype("category") if name in categories else series).rename(name))
    return pd.concat(columns, axis=1) if columns else pd.DataFrame()


def _too_long_for_a_float(integers: pa.ChunkedArray) -> bool:
    return any(abs(end or 0) > 2**53 for end in pc.min_max(integers).as_py().values())


def _from_periods(column: pa.ChunkedArray, dtype: str) -> pd.Series:
    """pandas stores each period as its number, counted from 1970."""
    stored = column.combine_chunks()
    numbers = stored.storage if isinstance(stored, pa.ExtensionArray) else stored
    ordinals = numbers.fill_null(pd.NaT.value).to_numpy()
    return middles(pd.Series(pd.arrays.PeriodArray(ordinals, dtype=pd.PeriodDtype(dtype))))


def _as_text(value: object) -> str | None:
    if not isinstance(value, bytes):
        return None if value is None else str(value)
    text = value.decode(errors="replace")
    return text if text.isprintable() and "\ufffd" not in text else value.hex()


def _parquet(data: bytes, encoding: str | None) -> Tables:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
    limits.check_cells(file.metadata.num_rows, file.metadata.num_columns)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in groups), "Decompressed, the file")
    # A text that is stored once can stand in millions of rows, so it is measured before it swells.
    plain = [f.name for f in file.schema_arrow if f.type in _TEXT_TYPES]
    coded = pyarrow.parquet.ParquetFile(io.BytesIO(data), read_dictionary=plain).read()
    chunks = (chunk for name in plain for chunk in coded[name].chunks)
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in chunks)
    size = sum(pc.sum(each).as_py() or 0 for each in lengths)
    limits.check_bytes(size, "Written out, the file's text")
    return {"": _from_arrow(coded.cast(file.schema_arrow))}


_READERS: dict[str, Callable[[bytes, str | None], Tables]] = {
    "Parquet": _parquet,
    "SAS": read_sas,
    "Stata": read_stata,
    "R": read_r,
}
