"""One visitor's data, choices and result. Nothing here is shared between sessions."""

from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

import swle_core as swle
from parts.session import returning
from swle_core import views
from swle_core.common.caching import Memo
from swle_core.data.claims import with_table_names
from swle_core.data.examples import EXAMPLES
from swle_core.data.guess import guess_terms
from swle_core.options.choices import Choices
from swle_core.options.declarations import options_on
from swle_core.options.option import Topic
from swle_core.options.terms import Terms
from swle_core.reading.source import Source

FIRST_EXAMPLE = "outliers"
_RULINGS = ("real_rows", "drop_rows", "corrections", "ruled_claims", "ruled_by")


@dataclass(eq=False)
class Dataset:
    name: str
    table: pd.DataFrame
    example: str | None = None
    content: bytes = b""
    reading: dict[str, Any] = field(default_factory=dict)
    guesses: list[str] = field(default_factory=list)  # for the user to confirm
    pins: list[swle.Settings] = field(default_factory=list)
    search: swle.Search | None = None  # the last one
    terms: dict[str, Terms] = field(default_factory=dict)  # by loss column
    earlier_rulings: list[dict[str, Any]] = field(default_factory=list)  # for undo
    memo: Memo = field(default_factory=Memo)
    filter: dict[str, Any] = field(default_factory=dict)  # on Explore, in the form of `keep`
    choices: Choices = field(default_factory=Choices)
    risks: tuple[str, pd.DataFrame] | None = None  # the file to score, with its name
    described: tuple[swle.Settings, swle.Description] | None = None  # the last one

    def description(self, settings: swle.Settings) -> swle.Description:
        if self.described is None or self.described[0] != settings:
            self.described = settings, swle.describe(self.table, settings=settings)
        return self.described[1]

    def pin(self, settings: swle.Settings, wanted: bool) -> None:
        others = [pin for pin in self.pins if not views.comparison.same_model(pin, settings)]
        self.pins = [*others, settings] if wanted else others


@dataclass(frozen=True)
class Inputs:
    """`number` is for the buttons that are offered for just these."""

    dataset: Dataset
    settings: swle.Settings
    number: int = field(default_factory=count().__next__, compare=False)


@dataclass
class Shown:
    """The last analysis that worked, with the inputs that gave it."""

    inputs: Inputs
    result: swle.Analysis
    search: swle.Search | None = None  # if one gave this result
    previews: dict[str, swle.Analysis | str] = field(default_factory=dict)  # by remedy
    prepared: bool = False  # has `ahead` been set to work on it?
    number: int = field(default_factory=count().__next__)  # for widgets that must go when it does

    @property
    def terms(self) -> Terms:
        """The amounts that prices are quoted at: the visitor's own, or else the usual ones."""
        chosen = self.inputs.dataset.terms.get(self.result.settings.loss)
        return chosen or views.prices.usual_terms(self.result)


@dataclass(frozen=True)
class Change:
    name: str
    before: Shown
    after: Shown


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
    last_change: Change | None = None  # by a remedy or a search
    remedied: Inputs | None = None  # the inputs that the last remedy led to
    refusal: str | None = None  # why the last choice was not taken
    restored: tuple[bool, str] | None = None  # whether the last settings file was taken, in words
    saved_samples: int = 0  # a settings file's bootstrap, which waits for its button

    @property
    def settings(self) -> swle.Settings:
        return self.inputs.settings

    @property
    def dataset(self) -> Dataset:
        return self.inputs.dataset

    @property
    def own_file(self) -> str | None:
        """The name of the visitor's latest upload, unless simulated claims have replaced it."""
        file = self.unread or self.dataset
        return file.name if file.content else None

    @property
    def needs_fit(self) -> bool:
        tried = self.shown and self.shown.inputs, self.failure and self.failure[0]
        return self.inputs not in tried

    @property
    def on_every_page(self) -> int | None:
        """What a page may show outside the panel whose control changes it."""
        return self.shown.number if self.shown else None

    def change(self, **options: Any) -> None:
        """A change of model drops the bootstrap, which is slow and belongs to the old one."""
        if not options.keys() <= set(options_on(Topic.REPORT)):
            self.dataset.guesses, options = [], {"bootstrap": 0} | options
        try:
            self.inputs = Inputs(self.dataset, self.settings.revised(**options))
        except swle.DataError as error:
            self.refusal = str(error)

    def choose(self, **choices: Any) -> None:
        """What shapes the downloads. No fit depends on it."""
        self.dataset.choices = replace(self.dataset.choices, **choices)

    def apply(self, remedy: swle.Remedy) -> None:
        """Take a remedy at one click, in a way that can be undone."""
        if remedy.reading:
            file = self.dataset
            self.use_file(file.name, file.content, file.reading | remedy.reading)
        else:
            self.change(**remedy.changes)
        self.remedied = self.inputs

    def rule(self, changes: dict[str, Any]) -> None:
        """Rule on claims, in a way that can be undone. Rulings that have lapsed are let go."""
        applied = self.shown.result.settings if self.shown else self.settings
        before = {name: getattr(applied, name) for name in _RULINGS}
        self.dataset.earlier_rulings.append(before)
        self.change(**before | changes)

    def undo_ruling(self) -> None:
        self.change(**self.dataset.earlier_rulings.pop())

    def choose_covariates(self, names: list[str]) -> None:
        guess = guess_terms(self.dataset.table, self.settings, names)
        notes = dict.fromkeys([*self.dataset.guesses, *guess.notes])
        self.change(**guess.options)
        self.dataset.guesses = list(notes)

    def adopt(self, result: swle.Analysis, name: str, search: swle.Search | None = None) -> None:
        """Take an analysis that is already made, in a way that can be undone."""
        before, self.inputs = self.shown, Inputs(self.dataset, result.settings)
        self.shown, self.failure = Shown(self.inputs, result, search), None
        self.last_change = Change(name, before, self.shown) if before else None
        self.dataset.search = search or self.dataset.search

    def undo(self) -> None:
        if change := self.last_change:
            self.shown, self.inputs, self.last_change = change.before, change.before.inputs, None

    def use_example(self, name: str) -> None:
        self.inputs, self.unread = _example(name), None

    def use_simulated(self, name: str, table: pd.DataFrame, settings: swle.Settings) -> None:
        self.inputs, self.unread = Inputs(Dataset(f"{name} (simulated)", table), settings), None

    def use_file(self, name: str, content: bytes, reading: dict[str, Any]) -> None:
        try:
            table = swle.read_table(content, **reading)
        except swle.DataError as error:
            self.unread = Unread(name, content, reading, str(error))
            return
        # The same file read another way keeps its mapping, if its sheet and columns are the same.
        settings, guesses = self.settings, self.dataset.guesses
        same = content is self.dataset.content and list(table) == list(self.dataset.table)
        if not same or Source.of(table).sheet != Source.of(self.dataset.table).sheet:
            guess = swle.guess_mapping(table)
            settings = swle.Settings.of(**{"loss": str(table.columns[0])} | guess.options)
            guesses = guess.notes
        self.inputs = Inputs(Dataset(name, table, None, content, reading, guesses), settings)
        self.unread = None

    def use_settings(self, content: bytes) -> None:
        """Restore a settings file to the latest upload, or leave everything as it is."""
        dataset, file = self.dataset, self.unread or self.dataset
        try:
            saved = swle.load_settings(content)
            if self.unread or (file.content and saved.reading != file.reading):
                table = swle.read_table(file.content, **saved.reading)
                dataset = Dataset(file.name, table, None, file.content, saved.reading)
            settings = with_table_names(dataset.table, saved.with_cap)
        except swle.DataError as error:
            self.restored = False, f"The settings were not applied to {file.name}. {error}"
            return
        self.inputs, self.unread = Inputs(dataset, swle.Settings.of(settings, bootstrap=0)), None
        self.saved_samples, dataset.choices, dataset.guesses = settings.bootstrap, saved.choices, []
        dataset.terms.pop(settings.loss, None)
        if saved.terms:
            dataset.terms[settings.loss] = replace(saved.terms, cap=None)
        self.restored = True, f"The settings are restored to {file.name}."

    def go_back(self) -> None:
        if self.shown:
            self.inputs = self.shown.inputs


def _example(name: str) -> Inputs:
    table, settings = swle.load_example(name)
    return Inputs(Dataset(f"{EXAMPLES[name].title} (simulated)", table, name), settings)


def _opening() -> Workspace:
    """The tab's earlier work, or a copy of it if that is still open, or else the example."""
    left = returning.take_back()
    work: Workspace | None = left.work() if left else None
    if left and work:
        if not left.still_open:
            return work
        own = work.dataset
        copied = replace(own, terms=dict(own.terms), earlier_rulings=[], memo=Memo(), search=None)
        return Workspace(Inputs(copied, work.settings))
    fresh = Workspace(_example(FIRST_EXAMPLE))
    if left and left.uploaded:
        fresh.refusal = (
            "Your earlier work was cleared from memory after its tab closed. To restore it, "
            "upload the claims again, and then their settings file on the Report page."
        )
    return fresh


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = _opening()
    found: Workspace = st.session_state["workspace"]
    returning.remember(found, bool(found.dataset.content))
    return found
