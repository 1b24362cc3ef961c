import pytest
import streamlit as st

from driving import start


@pytest.fixture
def app(monkeypatch):
    """AppTest cannot click, so the folded groups of controls stand open."""
    expander = st.expander

    def opened(label, key=None, **options):
        options.setdefault("expanded", str(key).endswith("_group") and key != "tail_group")
        return expander(label, key=key, **options)

    monkeypatch.setattr(st, "expander", opened)
    return start()
