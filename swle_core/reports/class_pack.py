"""Exercises for a class: a file and a question sheet for each student, and one answer sheet."""

import hmac
import io
import zipfile
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from swle_core.common.errors import DataError
from swle_core.options.settings_file import save_settings
from swle_core.reports.one_screen import template
from swle_core.reports.spreadsheets import to_csv
from swle_core.studies.exercises import Exercise, exercise

MOST_STUDENTS = 300
_NUMBERS = 10**15  # too many to try, and few enough for a browser to hold one exactly


@dataclass(frozen=True)
class ClassPack:
    """`exercises` are by the students' labels, which are "student-001" and so on."""

    exercises: dict[str, Exercise]

    def for_students(self) -> bytes:
        """A zip file with a folder for each student. Nothing in it tells a number or a story."""
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for label, task in self.exercises.items():
                archive.writestr(f"{label}/claims.csv", to_csv(task.claims))
                archive.writestr(f"{label}/settings.json", save_settings(task.settings))
                archive.writestr(f"{label}/questions.html", _sheets().questions(label, task))
        return content.getvalue()

    def answer_sheet(self) -> str:
        """One HTML page, for the lecturer alone."""
        return str(_sheets().answers(self.exercises))


def class_pack(key: str, students: int) -> ClassPack:
    """The same key always gives the same exercises, and a larger class keeps the smaller one's.

    Whoever guesses the key can make the answer sheet, so choose it as you would a password.
    """
    if not isinstance(key, str) or not key.strip():
        raise DataError("A class pack needs a key. Give a phrase that your students cannot guess.")
    if not (isinstance(students, Integral) and 1 <= students <= MOST_STUDENTS):
        raise DataError(f"A class has from 1 to {MOST_STUDENTS} students, and not {students!r}.")
    labels = [f"student-{place:03}" for place in range(1, students + 1)]
    return ClassPack({label: exercise(_number(key.strip(), label)) for label in labels})


def _number(key: str, label: str) -> int:
    return int.from_bytes(hmac.digest(key.encode(), label.encode(), "sha256")) % _NUMBERS


def _sheets() -> Any:
    return template("exercise_sheets.html").module
