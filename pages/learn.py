"""Learn: a short course on simulated claims, each lesson computed live, and exercises."""

import streamlit as st

from parts.lessons import frame, homework, links
from parts.lessons.course import LESSONS, Lesson
from parts.lessons.frame import LINKED

EXERCISES = "Exercises"
LARGE_WORDS = """<style>
.stColumn :is(.stMarkdown, .stAlert) [data-testid=stMarkdownContainer] p { font-size: 1.15rem; }
</style>"""
CHOICE = {"required": True, "label_visibility": "collapsed", **LINKED}


def teach(title: str, lesson: Lesson) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header(f"{list(LESSONS).index(title) + 1}. {lesson.question}", anchor=False)
        part = next(iter(lesson.parts))
        if len(lesson.parts) > 1:
            part = st.pills("Part", lesson.parts, default=part, key="part", **CHOICE) or part
    about, draws = st.columns([8, 5], vertical_alignment="center")
    about.text(f"This lesson teaches {lesson.teaches}.")
    with draws.container(
        horizontal=True, horizontal_alignment="right", vertical_alignment="center"
    ):
        st.caption("Draw", width="content")
        more = {"key": "seed", "label_visibility": "collapsed", "width": 130, **LINKED}
        seed = st.number_input("Draw", 1, frame.LAST_SEED, **more)
        frame.draw_button("Draw again", type="primary")
    books = lesson.parts[part](seed)
    st.markdown(f"**Try this.** {lesson.to_try}")
    with st.container(horizontal=True):
        if isinstance(books, dict):
            part = st.selectbox("Book", books, label_visibility="collapsed", width=180)
            books = books[part]
        frame.take_away(books, f"{part}, draw {seed}")


links.follow_an_old_link()
st.html(LARGE_WORDS)
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("Learn", anchor=False, width="content")
    titles = [*LESSONS, EXERCISES]
    chosen = st.segmented_control(
        "Lesson", titles, default=titles[0], wrap=True, key="lesson", **CHOICE
    )
if chosen in LESSONS:
    teach(chosen, LESSONS[chosen])
else:
    homework.exercises()
st.caption(
    "All claims here are simulated. The page's address is a link to this lesson as you have set "
    "it, with its draw. The method is T. C. Fung's score-based weighted likelihood estimator "
    "(SWLE)."
)
