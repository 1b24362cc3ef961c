"""Navigation, and the sidebar that says what is being analysed."""

import warnings
from pathlib import Path

import streamlit as st

from parts.display import show
from parts.panels import status
from parts.session import ahead, refit, returning, state
from swle_core import SwleError, SwleWarning

ASSETS = Path(__file__).resolve().parents[1] / "assets"
ICONS = {
    "overview": "fact_check",
    "data": "table_view",
    "model": "tune",
    "diagnostics": "troubleshoot",
    "claims": "manage_search",
    "compare": "compare_arrows",
    "pricing": "payments",
    "report": "description",
    "learn": "school",
}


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
    [
        st.Page(
            f"{name}.py", title=name.title(), icon=f":material/{icon}:", default=name == "overview"
        )
        for name, icon in ICONS.items()
    ],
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
