"""`say`, with which each kind of finding registers its sentences."""

import math
from functools import singledispatch
from typing import NamedTuple

from swle_core.checks.record import Finding
from swle_core.checks.subject import Subject
from swle_core.common.words import (
    roughly,
)


class Said(NamedTuple):
    headline: str
    sentences: list[str]


@singledispatch
def say(finding: Finding, subject: Subject) -> Said:
    raise TypeError(f"{type(finding).__name__} has no sentences. Register them with `say`.")


def a_claim(finding: Finding, subject: Subject) -> str:
    """The finding's effect on the figure, in money."""
    size = abs(finding.effect * subject.price()["estimate"])
    return f"{roughly(size)} a claim" if math.isfinite(size) else "an amount that is not known"
