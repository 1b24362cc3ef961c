"""Exercises: one to try, and a pack for a class."""

import streamlit as st

import swle_core as swle
from parts.display import show
from parts.lessons.frame import LINKED, take_away
from swle_core.reports.class_pack import MOST_STUDENTS
from swle_core.studies.lessons.book import Book


def exercises() -> None:
    one, pack = st.columns([3, 2], gap="large")
    with one:
        _one_to_try()
    with pack, st.container(border=True):
        _pack()


def _one_to_try() -> None:
    st.header("Can this model be trusted?", anchor=False)
    number = st.number_input("Exercise", 0, 2**53 - 1, 1, key="exercise", width=220, **LINKED)
    task = swle.exercise(number)
    st.markdown(
        f"A colleague has fitted a {task.settings.chosen_family().label} model to "
        f"{len(task.claims):,} motor claims, by the car's age and the region."
    )
    take_away(Book(task.claims, task.settings), f"Exercise {number}")
    answered = st.toggle("Show the answers", key=f"answers_{number}")
    answers = [*task.answers.values()] if answered else [""] * len(task.questions)
    st.markdown(
        "\n".join(
            f"{k}. {question}" + (answer and f"  \n:blue[{show.literal(answer)}]")
            for k, (question, answer) in enumerate(zip(task.questions, answers, strict=True), 1)
        )
    )


def _pack() -> None:
    st.subheader("A pack for a class", anchor=False)
    st.caption(
        "Each student gets their own claims and a question sheet. The same key always gives the "
        "same pack, and whoever knows it can make the answers. It is not kept in the link."
    )
    key = st.text_input("Your key", key="pack_key", placeholder="A phrase that nobody can guess")
    students = st.number_input("Students", 1, MOST_STUDENTS, 30, key="pack_students")
    if not key.strip():
        st.caption("Type a key and press Enter, to get the downloads.")
        return
    show.download(
        "Download the students' files",
        lambda: swle.class_pack(key, students).for_students(),
        "exercises.zip",
        primary=True,
    )
    show.download(
        "Download the answer sheet",
        lambda: swle.class_pack(key, students).answer_sheet(),
        "answer-sheet.html",
    )
