from functools import cache

import pytest
import streamlit as st
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1.element_tree import WidgetList

from driving import start

# Each AppTest would read every installed package's metadata again.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def by_key(widgets, key):
    """Whatever count of renewals follows the key."""
    return {str(widget.key).rsplit("--", 1)[0]: widget for widget in widgets}[key]


WidgetList.__call__ = by_key


@pytest.fixture
def app(monkeypatch):
    """AppTest cannot click, so the folded groups of controls stand open."""
    expander = st.expander

    def opened(label, key=None, **options):
        options.setdefault("expanded", str(key).endswith("_group") and key != "tail_group")
        return expander(label, key=key, **options)

    monkeypatch.setattr(st, "expander", opened)
    return start()
