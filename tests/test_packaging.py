"""Installed away from the checkout, from a wheel or a git URL, the product is whole."""

import os
import runpy
import subprocess
import sys
from urllib.request import urlopen

import pytest

from browser import CHROMIUM, Visitor, chromium, server
from support import REFERENCE, ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


@pytest.mark.parametrize(
    "origin",
    [pytest.param("wheel", marks=pytest.mark.long), pytest.param("git", marks=pytest.mark.slow)],
)
def test_an_installed_copy_fits_and_serves(origin, tmp_path, monkeypatch):
    if origin == "wheel":
        subprocess.run([*PIP, "wheel", *OFFLINE, "-w", tmp_path, ROOT], check=True)
        source = next(tmp_path.glob("*.whl"))
    elif (ROOT / ".git").exists():
        source = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this copy is not a git checkout")
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, source], check=True)
    monkeypatch.setenv("PYTHONPATH", os.fspath(site))
    monkeypatch.chdir(tmp_path)
    command = [site / "bin" / "swle"]

    where = "from swle_core.cli.main import app_script; print(app_script())"
    assert subprocess.check_output([sys.executable, "-c", where], text=True).startswith(str(site))
    fit = [
        *command,
        "fit",
        REFERENCE / "gamma_complete.csv",
        "--loss",
        "loss",
        "--report",
        "r.html",
    ]
    assert b"Verdict" in subprocess.check_output(fit)
    with server(command=command) as (address, _):
        assert urlopen(f"{address}/_stcore/health").status == 200
        if CHROMIUM:
            with chromium() as browser:
                visitor = Visitor(browser, address)
                visitor.open("data")  # a deep link, as the server's first page
                assert "not found" not in visitor.page.inner_text("body")
                assert "500MB" in visitor.text  # so the bundled configuration is in force
                assert visitor.outside_requests == []


def test_the_app_runs_without_streamlits_session_store(monkeypatch, caplog):
    app = runpy.run_path(str(ROOT / "app.py"))
    monkeypatch.setattr(app["runtime"], "get_instance", object)
    with pytest.raises(StopIteration):
        app["release_departed_visitors"]().send(None)
    assert "stay in memory" in caplog.text
