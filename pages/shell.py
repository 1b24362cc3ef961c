"""Navigation, and the sidebar that says what is being analysed."""

import warnings
from pathlib import Path

import streamlit as st

from parts.display import show
from parts.panels import status
from parts.session import ahead, refit, returning, state
from swle_core import SwleError, SwleWarning

ASSETS = Path(__file__).resolve().parents[1] / "assets"
PAGES = {  # in the order of the work, with their icons
    "Your book": {"data": "table_view", "explore": "bar_chart"},
    "The fit": {
        "overview": "fact_check",
        "claims": "manage_search",
        "model": "tune",
        "diagnostics": "troubleshoot",
        "compare": "compare_arrows",
    },
    "The price": {"pricing": "payments", "report": "description"},
    "Teaching": {"learn": "school"},
}


def page_for(name: str, icon: str) -> st.Page:
    """Compare is a tab of Model, and a page only for the sake of its address."""
    return st.Page(
        f"{name}.py",
        title=name.title(),
        icon=f":material/{icon}:",
        default=name == "overview",
        visibility="hidden" if name == "compare" else "visible",
    )


def sign_in() -> None:
    st.title("SWLE Studio")
    st.button("Sign in", type="primary", on_click=st.login)


# The pages show every warning, and the server's log must hold nothing of the claims.
warnings.filterwarnings("ignore", category=SwleWarning)
st.set_page_config(
    "SWLE Studio", str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=230
)
st.logo(str(ASSETS / "logo.svg"), size="large", icon_image=str(ASSETS / "icon.svg"))
st.html(ASSETS / "style.css")
# Hosted behind Streamlit's own login (docs/hosting.md), nothing is shown before signing in.
if st.secrets.load_if_toml_exists() and "auth" in st.secrets and not st.user.get("is_logged_in"):
    st.navigation([st.Page(sign_in)]).run()
    st.stop()
page = st.navigation(
    {group: [page_for(*one) for one in pages.items()] for group, pages in PAGES.items()},
    expanded=True,
)
if st.session_state.pop("just_uploaded", False):
    st.switch_page("data.py")
if page.title != "Learn":
    with st.sidebar:
        refit.refresh(state.workspace())
        status.sidebar(state.workspace())
elif "workspace" in st.session_state or returning.TAB in st.query_params:
    state.workspace()  # so that a refresh of this page, too, finds the tab's work
returning.mark_the_address()
try:
    page.run()
except SwleError as error:  # such as a price that this model cannot give
    show.error(error)
if page.title != "Learn":
    ahead.prepare(state.workspace())
