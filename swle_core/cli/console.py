"""Printing on a console or into a file whose code page lacks Greek letters."""

import codecs
import io
import sys
import unicodedata

_SIGNS = {"†": "+", "−": "-", "×": "x", "÷": "/", "±": "+/-", "≥": ">=", "≤": "<=", "∞": "inf"}
_SIGNS |= {"·": "*", "∝": "~", "…": "...", "→": "->", "²": "2", "√": "sqrt", "Σ": "sum", "̃": "~"}


def _spell(letter: str) -> str:
    name = unicodedata.name(letter, "")
    if letter not in _SIGNS and name.startswith("GREEK"):
        word = name.split()[-1]
        return word.lower() if "SMALL" in name else word.title()
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _SIGNS.get(letter) or plain or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spell, error.object[error.start : error.end])), error.end


def spell_what_is_missing() -> None:
    codecs.register_error("spell", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")
