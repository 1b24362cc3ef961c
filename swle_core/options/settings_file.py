"""The settings file: versioned JSON from which an analysis can be repeated. It holds no claims."""

import json
import math
import os
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from swle_core.common.errors import DataError
from swle_core.common.plain import plain
from swle_core.common.version import __version__
from swle_core.options.choices import Choices
from swle_core.options.declarations import OPTIONS
from swle_core.options.settings import Settings
from swle_core.options.terms import Terms

FORMAT = "swle-settings"
FORMAT_VERSION = 4  # each version only adds options, so an older file needs no change
READING_OPTIONS = {
    "encoding": str,
    "separator": str,
    "decimal": str,
    "header_row": int,
    "sheet": str,
}
_LARGEST = 20_000_000  # bytes, which leaves room for many rulings


@dataclass(frozen=True)
class SavedSettings:
    """`settings` is for `analyze`, and `reading` holds the keyword arguments of `read_table`."""

    settings: Settings
    reading: dict[str, Any] = field(default_factory=dict)
    terms: Terms | None = None  # the amounts at which prices are quoted
    choices: Choices = field(default_factory=Choices)

    @property
    def with_cap(self) -> Settings:
        """The settings, with the cap that formats 1 and 2 kept among the terms."""
        cap = self.terms and self.terms.cap
        return replace(self.settings, cap=cap) if cap and not self.settings.cap else self.settings


def save_settings(
    settings: Settings,
    reading: dict[str, Any] | None = None,
    terms: Terms | None = None,
    choices: Choices | None = None,
) -> str:
    """The text of a settings file, from which `load_settings` repeats the analysis.

    It holds no claims, apart from the amounts of any corrections. Every option is written, so
    later defaults cannot change the result.

    Parameters
    ----------
    settings
        Usually `result.settings`.
    reading
        The keyword arguments that were given to `read_table`, if any.
    terms, choices
        The amounts at which prices are quoted, and what else shapes the downloads, as
        `load_settings` gave them.

    >>> text = save_settings(Settings("paid", limit=50_000), {"decimal": ","})
    >>> json.loads(text)["analysis"]["limit"]
    50000.0
    """
    options = {name: o.form.to_json(getattr(settings, name)) for name, o in OPTIONS.items()}
    content = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "written_by": f"swle-studio {__version__}",
        "reading": {name: value for name, value in (reading or {}).items() if value is not None},
        "analysis": plain(options),  # an infinite limit becomes null, which means the same
        "pricing": terms and {k: "inf" if v == math.inf else v for k, v in asdict(terms).items()},
        "downloads": asdict(choices or Choices()),
    }
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def load_settings(source: str | os.PathLike[str] | bytes) -> SavedSettings:
    """Read a settings file of this or any earlier release, from its path or its bytes.

    The answer has `.settings` for `analyze`, `.reading` for `read_table`, and the `.terms` and
    `.choices` that shape the downloads. A file that is damaged or too new raises `DataError`.

    >>> saved = load_settings(save_settings(Settings("paid", "gamma")).encode())
    >>> saved.settings.family, saved.reading
    ('gamma', {})
    """
    try:
        data = source if isinstance(source, bytes) else Path(source).read_bytes()
    except OSError as error:
        raise DataError(f"Cannot open the settings file '{source!s}': {error.strerror}.") from None
    again = "Save the settings again from the Report page or with --save-settings."
    try:
        content = json.loads(data[:_LARGEST])
    except (ValueError, RecursionError):
        raise DataError(f"The settings file is damaged: it is not valid JSON. {again}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise DataError(f"This is not a SWLE Studio settings file. {again}")
    version, options = content.get("version"), content.get("analysis")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise DataError(
            f"The settings file has version {version}, which is newer than this SWLE Studio reads "
            f"(version {FORMAT_VERSION}). Upgrade SWLE Studio."
        )
    reading = content.get("reading", {})
    known = version in range(1, FORMAT_VERSION + 1)
    sound = known and isinstance(options, dict) and isinstance(reading, dict)
    if not sound or not all(_is_reading_option(*pair) for pair in reading.items()):
        raise DataError(f"The settings file is damaged: a section is missing or wrong. {again}")
    try:
        terms = None if content.get("pricing") is None else Terms(**content["pricing"])
        choices = Choices(**content.get("downloads", {}))
        return SavedSettings(Settings.of(**dict(options or {})), reading, terms, choices)
    except DataError as error:
        raise DataError(f"The settings file is damaged: {error}") from None
    except TypeError:
        raise DataError(
            f"The settings file is damaged: its pricing terms or downloads are wrong. {again}"
        ) from None


def _is_reading_option(name: str, value: object) -> bool:
    values = value if name == "sheet" and isinstance(value, list) else [value]
    return all(type(one) is READING_OPTIONS.get(name) for one in values)
