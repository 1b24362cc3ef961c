"""One visitor's data, choices and result. Nothing here is shared between sessions."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

import swle_core as swle
from swle_core.data.claims import with_table_names
from swle_core.data.examples import EXAMPLES
from swle_core.data.guess import guess_columns
from swle_core.reports.exhibits import Terms

T = TypeVar("T")

FIRST_EXAMPLE = "outliers"
_KEPT_VARIANTS = 12
_KEPT_VALUES = 60


class Memo:
    """Values that are worth keeping between reruns. They go when their owner does."""

    def __init__(self) -> None:
        self.values: dict[Hashable, Any] = {}

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self.values:
            with st.spinner("Working…"):
                self.values[key] = compute()
        value: T = self.values.pop(key)
        self.values[key] = value  # the most recently used goes last
        if len(self.values) > _KEPT_VALUES:
            del self.values[next(iter(self.values))]
        return value


@dataclass(eq=False)
class Dataset:
    name: str
    table: pd.DataFrame
    example: str | None = None
    content: bytes = b""
    reading: dict[str, Any] = field(default_factory=dict)
    tried: list[swle.Settings] = field(default_factory=list)
    terms: dict[str, Terms] = field(default_factory=dict)  # by loss column
    memo: Memo = field(default_factory=Memo)

    def remember(self, settings: swle.Settings) -> None:
        self.tried = [*(s for s in self.tried if s != settings), settings][-_KEPT_VARIANTS:]


@dataclass(frozen=True)
class Inputs:
    dataset: Dataset
    settings: swle.Settings


@dataclass
class Shown:
    """The last analysis that worked, with the inputs that gave it."""

    inputs: Inputs
    result: swle.Analysis
    memo: Memo = field(default_factory=Memo)


@dataclass
class Unread:
    """An upload that could not be read. Its bytes are kept so that the format can be set."""

    name: str
    content: bytes
    reading: dict[str, Any]
    message: str


@dataclass
class Workspace:
    inputs: Inputs
    shown: Shown | None = None
    failure: tuple[Inputs, swle.SwleError] | None = None
    unread: Unread | None = None
    refusal: str | None = None  # why the last choice was not taken
    delta: float | None = None  # the robust fit that the visitor chose to look at

    @property
    def settings(self) -> swle.Settings:
        return self.inputs.settings

    @property
    def dataset(self) -> Dataset:
        return self.inputs.dataset

    def change(self, **options: Any) -> None:
        """A change of model drops the bootstrap, which is slow and belongs to the old one."""
        try:
            self.inputs = Inputs(self.dataset, self.settings.revised(bootstrap=0, **options))
        except swle.DataError as error:
            self.refusal = str(error)

    def use_example(self, name: str) -> None:
        self.inputs, self.unread, self.delta = _example(name), None, None

    def use_file(self, name: str, content: bytes, reading: dict[str, Any]) -> None:
        try:
            table = swle.read_table(content, **reading)
        except swle.DataError as error:
            self.unread = Unread(name, content, reading, str(error))
            return
        # The same file read another way keeps its mapping, if its columns are still there.
        settings = self.settings
        if content is not self.dataset.content or list(table) != list(self.dataset.table):
            settings = swle.Settings.of(**{"loss": str(table.columns[0])} | guess_columns(table))
        self.inputs = Inputs(Dataset(name, table, None, content, reading), settings)
        self.unread = self.delta = None

    def use_settings(self, content: bytes) -> None:
        """Restore a settings file, or leave everything as it is."""
        dataset = self.dataset
        try:
            saved = swle.load_settings(content)
            if dataset.content and saved.reading != dataset.reading:
                table = swle.read_table(dataset.content, **saved.reading)
                dataset = Dataset(dataset.name, table, None, dataset.content, saved.reading)
            self.inputs = Inputs(dataset, with_table_names(dataset.table, saved.settings))
        except swle.DataError as error:
            self.refusal = f"The settings were not loaded. {error}"

    def go_back(self) -> None:
        if self.shown:
            self.inputs = self.shown.inputs


def _example(name: str) -> Inputs:
    table, settings = swle.load_example(name)
    return Inputs(Dataset(f"{EXAMPLES[name].title} (simulated)", table, name), settings)


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(_example(FIRST_EXAMPLE))
    found: Workspace = st.session_state["workspace"]
    return found
