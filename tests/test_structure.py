"""The public names, the direction of imports, the privacy settings, and the docs' examples."""

import ast
import inspect
import re
import shlex
import subprocess
import sys
import tomllib
from dataclasses import fields
from importlib import import_module

import pytest

import swle_core as swle
from support import ROOT
from swle_core.cli import main
from swle_core.common.moved import MOVED
from swle_core.families import FAMILIES
from swle_core.options.keywords import Options

BEYOND_THE_SEAMS = [
    *(
        ROOT / "swle_core" / name
        for name in ("pricing", "diagnostics", "checks", "views", "charts", "reports")
    ),
    ROOT / "pages",
]
DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("old", MOVED)
def test_a_released_import_path_leads_to_the_same_module(old):
    assert import_module(f"swle_core.{old}") is import_module(f"swle_core.{MOVED[old]}")


def test_the_documented_import_paths():
    code = (
        "from swle_core.parallel import cluster; from swle_core.studies import run_study; "
        "from swle_core.families import jets; from swle_core.result import Analysis; "
        "from swle_core.selection import candidates; "
        "print(jets.__name__, cluster.__name__, candidates.__name__)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "swle_core.numerics.jets",
        "cluster",
        "swle_core.search.candidates",
    ]


def crossings(source):
    """Where code names a family, or handles η or (μ, φ). A Pareto tail is not a family."""
    names = "|".join(
        f"{name}|{family.label}" for name, family in FAMILIES.items() if family.positive_losses
    )
    tree = ast.parse(source)
    prose = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        name = getattr(node, "id", None) or getattr(node, "attr", None) or getattr(node, "arg", "")
        if re.search(r"(^|_)(eta|mu|phi|natural|law)(_|$)", name or ""):
            yield name
        if isinstance(node, ast.ImportFrom) and node.module.startswith("swle_core.families."):
            yield node.module
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in prose:
            yield from re.findall(rf"\b({names})\b(?! tail| curve of their own)", node.value)


def test_nothing_beyond_the_seams_knows_a_family():
    assert [*crossings("if f.name == 'burr': mu = eta(p.mu_phi())")] != []
    paths = [path for folder in BEYOND_THE_SEAMS for path in folder.rglob("*.py")]
    found = {path.name: [*crossings(path.read_text(encoding="utf-8"))] for path in paths}
    assert len(found) > 30
    assert {name: words for name, words in found.items() if words} == {}


def test_pages_hold_no_statistics():
    banned = ("numpy", "scipy", "statsmodels", "swle_core.estimation")
    found = [name for path in (ROOT / "pages").rglob("*.py") for name in imports(path)]
    assert "streamlit" in found
    assert not [name for name in found if name.startswith(banned)]


def test_the_pages_see_a_result_through_its_documented_members_and_the_views():
    paths = list((ROOT / "pages").rglob("*.py"))
    behind = ("checks", "pricing", "diagnostics", "model", "search", "result", "charts")
    reached = {name for path in paths for name in imports(path) if name.startswith("swle_core.")}
    assert "swle_core.views" in reached
    assert [name for name in reached if name.split(".")[1] in behind] == []

    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    used, documented = (set(re.findall(r"\bresult\.(\w+)", text)) for text in (source, manual))
    assert len(used) > 15
    assert used - documented == set()


def test_documented_modules_work_after_a_plain_import():
    code = "import swle_core as s; print(s.studies.run_study.__name__, s.parallel.cluster.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "run_study",
        "cluster",
    ]


def test_editors_and_notebooks_are_told_every_option():
    options = {field.name for field in fields(swle.Settings)}
    assert set(Options.__annotations__) == options
    for function in (swle.analyze, swle.find_model):
        assert options <= set(inspect.signature(function).parameters)


def test_public_names():
    assert set(swle.__all__) == {
        "Description",
        "describe",
        *("analyze", "read_table", "compare_families", "load_example", "load_settings"),
        *("find_model", "save_settings", "Analysis", "Settings", "plots", "__version__"),
        *("SwleError", "DataError", "FitError", "NotEstimableError", "WorkerError", "SwleWarning"),
        *("Check", "Decision", "Remedy", "Tariff", "Verdict", "Search", "Extremes"),
        *("guess_mapping", "studies", "parallel", "exercise", "Exercise", "class_pack"),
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


@pytest.mark.long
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
