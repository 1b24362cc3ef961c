"""The declaration of one option, from which its checking, its flag and its help are derived."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from swle_core.options.forms import Form


class Topic(Enum):
    """What an option bears on. Models compare only if they agree on the claims and the checks."""

    CLAIMS = "claims"
    MODEL = "model"
    TESTS = "weights and tests"
    CHECKS = "checks"
    ANSWERS = "answers to the checks"
    REPORT = "the report"


@dataclass(frozen=True)
class Option:
    """What is known of a field of `Settings`.

    help: shown beside its control, after its flag and in `help(Settings)`
    needs: the option without which this one means nothing
    each_claim: it acts on single claims, so it cannot go with rows that are averages
    flag: its flag, where that is not its name with hyphens
    """

    form: Form
    topic: Topic
    help: str
    needs: str | None = None
    each_claim: bool = False
    flag: str | None = None


def declare(default: Any, form: Form, topic: Topic, help: str, **more: Any) -> Any:
    """A field of `Settings` with this default, which carries its `Option`."""
    metadata = {"option": Option(form, topic, help, **more)}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)
