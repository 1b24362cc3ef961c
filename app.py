"""SWLE Studio. Navigation lives in pages/shell.py: here, it would break a first deep link."""

from pathlib import Path

import streamlit as st

app = st.App(Path(__file__).resolve().parent / "pages" / "shell.py")
