"""Released links to the lessons, which name what are now their parts."""

import streamlit as st

from parts.lessons.course import LESSONS

_RENAMED = {
    "drag_delta": "lesson_delta",
    "density_delta": "lesson_delta",
    "price_delta": "lesson_delta",
    "quiz_case": "seed",
    "in_cents": "contamination",
}


def follow_an_old_link() -> None:
    """Rewrites the address, before any control has read it."""
    if "lesson" in st.session_state:
        return
    link = st.query_params.to_dict()
    named, changed = link.get("lesson"), {}
    for title, lesson in LESSONS.items():
        if named != title and named in lesson.parts:
            changed = {"lesson": title, "part": named}
    if named == "Efficiency":
        changed |= {"times": "10", "contamination": link.get("contamination", "2.0")}
    if (
        named == "Weights"
        and "part" not in link
        and link.keys() & {"density_delta", "lesson_family", "show_weight"}
    ):
        changed["part"] = "The density"
    for old in link.keys() & _RENAMED.keys():
        changed[_RENAMED[old]] = link[old].removesuffix("%")
        del st.query_params[old]
    if changed:
        st.query_params.update(changed)
        st.rerun()  # the controls read the address as it was when the run began
