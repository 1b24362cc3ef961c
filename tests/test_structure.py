"""The public names, the direction of imports, the privacy settings, and the docs' examples."""

import ast
import inspect
import re
import shlex
import tomllib
from dataclasses import fields

import pytest

import swle_core as swle
from support import ROOT
from swle_core.cli import main

# A module may import only from its own line or an earlier one.
LAYERS = [
    {"arrays", "errors", "version", "words", "limits", "parallel"},
    {"families"},
    {"estimation", "settings", "reading"},
    {"data"},
    {"model"},
    {"diagnostics"},
    {"pricing"},
    {"result", "export"},
    {"analysis", "settings_file"},
    {"comparison", "studies", "lessons"},
    {"charts"},
    {"reports"},
    {"cli", "__init__", "__main__"},
]
DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    level = {name: i for i, names in enumerate(LAYERS) for name in names}
    for path in (ROOT / "swle_core").rglob("*.py"):
        own = level[path.relative_to(ROOT / "swle_core").parts[0].removesuffix(".py")]
        for name in imports(path):
            assert not name.startswith(("streamlit", "parts")), path
            assert not name.startswith("swle_core.") or level[name.split(".")[1]] <= own, (
                path,
                name,
            )


def test_pages_hold_no_statistics():
    banned = ("numpy", "scipy", "statsmodels", "swle_core.estimation")
    found = [name for path in (ROOT / "pages").rglob("*.py") for name in imports(path)]
    assert "streamlit" in found
    assert not [name for name in found if name.startswith(banned)]


def test_public_names():
    assert set(swle.__all__) == {
        *("analyze", "read_table", "compare_families", "load_example", "load_settings"),
        *("save_settings", "Analysis", "Settings", "__version__"),
        *("SwleError", "DataError", "FitError", "NotEstimableError"),
    }
    assert list(inspect.signature(swle.analyze).parameters)[:4] == [
        "claims",
        "loss",
        "family",
        "covariates",
    ]


def test_the_manual_and_the_code_name_the_same_options_and_members(result):
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [f.name for f in fields(swle.Settings) if f"`{f.name}`" not in manual] == []
    members = set(re.findall(r"\bresult\.(\w+)", manual))
    assert len(members) > 25
    assert [name for name in members if not hasattr(result, name)] == []


def test_private_by_default():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["server"]["allowedHosts"] == ["localhost", "127.0.0.1"]
    assert config["browser"]["gatherUsageStats"] is False
    assert config["client"]["showErrorDetails"] == "none"
    assert config["client"]["showErrorLinks"] is False


@pytest.mark.parametrize("page", DOCS, ids=lambda path: path.name)
def test_the_docs_examples_run_and_their_links_lead_somewhere(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    swle.load_example("motor")[0].head(1500).to_csv("claims.csv", index=False)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, names)
    for command in re.findall(
        r"^swle (fit claims\.csv .*)$", text.replace("\\\n", ""), re.MULTILINE
    ):
        assert main(shlex.split(command)) == 0
    links = re.findall(r"\]\(([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
