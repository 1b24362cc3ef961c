"""Compressed files and zip archives, unpacked in memory within the size limit."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import IO, Any

from swle_core.common import limits
from swle_core.common.errors import DataError
from swle_core.common.words import quoted

_STREAMS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_MOST_LAYERS = 3
_OF_A_WORKBOOK = {"[Content_Types].xml", "mimetype", "xl/workbook.xml", "content.xml"}
_DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Unpacked:
    """`chosen` is the one of `members` that was taken, if there were several."""

    data: bytes
    members: tuple[str, ...] = ()
    chosen: str | None = None


def unpack(data: bytes, member: str | None) -> Unpacked:
    """Layer by layer, as for a gzip inside a zip. Anything else is passed on as it is."""
    found = Unpacked(data)
    for _ in range(_MOST_LAYERS + 1):
        inner = _unpack_once(found.data, None if found.chosen else member)
        if inner.data is found.data:
            return found
        found = replace(found, data=inner.data) if found.chosen else inner
    raise DataError(f"The file is packed more than {_MOST_LAYERS} times over. Unpack it first.")


def _unpack_once(data: bytes, member: str | None) -> Unpacked:
    try:
        for magic, opener in _STREAMS.items():
            if data.startswith(magic):
                return Unpacked(_read(opener(io.BytesIO(data))))
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if not _OF_A_WORKBOOK & set(archive.namelist()):
                return _from_zip(archive, member)
    except _DAMAGE as error:
        raise DataError(
            f"The workbook or archive cannot be opened ({error}). It may be damaged or protected "
            "by a password. Save the claims again as xlsx or CSV."
        ) from None
    return Unpacked(data)


def _from_zip(archive: zipfile.ZipFile, member: str | None) -> Unpacked:
    sizes = {
        part.filename: part.file_size
        for part in archive.infolist()
        if not (part.is_dir() or "__MACOSX" in part.filename or "/." in f"/{part.filename}")
    }
    if not sizes:
        raise DataError("The archive holds no file. Pack the claims again.")
    if len(sizes) > 1 and member is not None and member not in sizes:
        raise DataError(f"The archive has no file '{member}'. It has {quoted(sizes, 20)}.")
    name = member if member in sizes else max(sizes, key=sizes.__getitem__)
    assert name is not None
    limits.check_bytes(sizes[name], "Decompressed, the file")
    data = _read(archive.open(name))
    return Unpacked(data, tuple(sizes), name) if len(sizes) > 1 else Unpacked(data)


def _read(stream: IO[bytes]) -> bytes:
    """In pieces, since the size that a file declares may be false."""
    out = io.BytesIO()
    while piece := stream.read(2**24):
        if out.tell() + len(piece) > limits.MAX_BYTES:
            raise DataError(
                f"Decompressed, the file is over the limit of {limits.MAX_BYTES // 1024**2} MB. "
                "Remove the columns that the model does not use, or split the portfolio."
            )
        out.write(piece)
    return out.getvalue()
