"""What docs/hosting.md promises, with its own configurations, on loopback."""

import json
import os
import re
import shutil
import subprocess
import sys
from http.client import HTTPConnection

import pytest

from browser import CHROMIUM, Visitor, chromium, free_port, listening, server
from support import ROOT, portfolio

MANUAL = (ROOT / "docs" / "hosting.md").read_text(encoding="utf-8")
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium")
pytestmark = pytest.mark.xdist_group("browser")


def from_the_manual(language):
    return re.search(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]


def after_importing_the_app(code, folder):
    start = f"import json, sys; sys.path.insert(0, {str(ROOT)!r}); import streamlit as st"
    return json.loads(
        subprocess.check_output([sys.executable, "-c", f"{start}\n{code}"], cwd=folder)
    )


@pytest.mark.long
def test_the_safe_settings_hold_from_another_folder_whatever_it_says(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text("[browser]\ngatherUsageStats = true")
    names = "browser.gatherUsageStats", "client.showErrorDetails", "client.disableDataExport"
    options = f"[st.get_option(name) for name in {names}]"
    code = f"before = {options}; import app; print(json.dumps([before, {options}]))"
    assert after_importing_the_app(code, tmp_path) == [[True, "full", False], [False, "none", True]]


@pytest.mark.long
def test_an_unknown_origin_is_refused_without_a_lookup(tmp_path):
    code = """
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins
asked = []
net_util._make_blocking_http_get = lambda url, timeout: asked.append(url)
net_util.get_internal_ip = lambda: None
import app
print(json.dumps([is_url_from_allowed_origins("http://other.localhost"), asked]))
"""
    assert after_importing_the_app(code, tmp_path) == [False, []]


@needs_chromium
@pytest.mark.long
def test_under_uvicorn_a_named_host_is_served_and_another_is_told_why_not(tmp_path):
    port = free_port()
    command = [sys.executable, "-m", "uvicorn", "app:app", "--app-dir", ROOT, "--port", str(port)]
    variables = os.environ | {"STREAMLIT_SERVER_ALLOWED_HOSTS": "swle.localhost"}
    with listening(command, port, cwd=tmp_path, env=variables), chromium() as browser:
        connection = HTTPConnection("127.0.0.1", port)
        connection.request("GET", "/", headers={"Host": "other.localhost", "Accept": "text/html"})
        assert "--server.allowedHosts" in connection.getresponse().read().decode()
        visitor = Visitor(browser, f"http://swle.localhost:{port}")
        visitor.open()
        assert "a claim" in visitor.text
        assert visitor.outside_requests == []


def upload_refresh_and_download(visitor, folder):
    portfolio(n=40_000).to_csv(file := folder / "own.csv", index=False)
    assert file.stat().st_size > 2**20  # which nginx refuses by default
    visitor.go("Data")
    visitor.upload(file)
    with visitor.rerun():
        visitor.page.reload()
    visitor.go("Report")
    report = visitor.download("Download the report").read_text(encoding="utf-8")
    assert "own.csv" in report
    assert "40,000 claims" in report


@needs_chromium
@pytest.mark.skipif(shutil.which("nginx") is None, reason="no nginx on PATH")
@pytest.mark.slow
def test_upload_refresh_and_download_through_nginx(tmp_path):
    port, inner = free_port(), free_port()
    location = from_the_manual("nginx").replace("8501", str(inner))
    location = re.sub(r".*auth_basic.*\n", "", location)
    folders = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (settings := tmp_path / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {} http { access_log off; "
        + "".join(f"{name}_temp_path {name}; " for name in folders)
        + f"server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    nginx = ["nginx", "-p", tmp_path, "-c", settings, "-e", "stderr"]
    with (
        server("--server.allowedHosts", "swle.localhost", port=inner),
        listening(nginx, port),
        chromium() as browser,
    ):
        visitor = Visitor(browser, f"http://swle.localhost:{port}")
        visitor.open()
        upload_refresh_and_download(visitor, tmp_path)
        assert visitor.outside_requests == []


@needs_chromium
@pytest.mark.slow
def test_nothing_is_shown_before_signing_in_and_everything_works_after(tmp_path):
    from oidc import CLIENT, provider

    port = free_port()
    with provider() as issuer:
        secrets = from_the_manual("toml").replace('"..."', f'"{CLIENT}"')
        secrets = secrets.replace("https://swle.example.com", f"http://127.0.0.1:{port}")
        (tmp_path / ".streamlit").mkdir()
        (tmp_path / ".streamlit" / "secrets.toml").write_text(
            secrets.replace("https://login.example.com", issuer)
        )
        with server(port=port, cwd=tmp_path) as (address, _), chromium() as browser:
            visitor = Visitor(browser, address)
            visitor.open()
            assert visitor.text.split() == ["SWLE", "Studio", "Sign", "in"]
            visitor.page.get_by_role("button", name="Sign in").click()
            visitor.page.locator(".numbers").wait_for()
            visitor.open()
            upload_refresh_and_download(visitor, tmp_path)
            assert all(url.startswith(issuer) for url in visitor.outside_requests)
            stranger = Visitor(browser, address)
            stranger.open(visitor.page.url.removeprefix(f"{address}/"))
            assert "own.csv" not in stranger.text
            stranger.page.get_by_role("button", name="Sign in").wait_for()
