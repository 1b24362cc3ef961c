"""The swle command."""

import json
import os
import re
import subprocess
import sys

import pandas as pd
import pytest

import swle_core as swle
from support import CASES, COVERED, REFERENCE, portfolio
from swle_core.cli import main

FILE = str(REFERENCE / "lognormal_covered.csv")
MAPPING = "--loss loss --covariates x1 x2 --deductible deductible --limit limit"


def fit(capsys, file, flags):
    assert main(["fit", str(file), *flags.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_json_is_the_result_with_the_promised_keys(capsys, result):
    out = fit(capsys, FILE, MAPPING)
    assert out == result.to_dict()
    assert out["parameters"] == ["Intercept", "x1", "x2", "phi"]
    assert out["data"].keys() >= {"rows_read", "rows_used", "censored", "excluded"}
    assert out["fits"][0].keys() >= {
        "delta",
        "converged",
        "estimates",
        "standard_errors",
        "standard_errors_at_mle",
    }
    for tests in (out["tests"], out["tests"]["by_parameter"]["phi"]):
        assert tests["meta"].keys() >= {"statistic", "df", "p_value"}
        assert tests["pairwise"].keys() == {"statistic", "p_value"}
    assert out["residuals"]["x1"].keys() == {"value", "lower", "upper"}
    assert out["verdict"].keys() >= {"kind", "delta", "text"}
    assert out["warnings"] == []


FLAGS = {
    "--family inverse_gamma": {"family": "inverse_gamma"},
    "--link identity": {"link": "identity"},
    "--deductible 650": {"deductible": 650},
    "--limit 2000": {"limit": 2000},
    "--amounts payment": {"amounts": "payment"},
    "--limit-caps payment": {"limit_caps": "payment"},
    "--censored flag": {"censored": "flag"},
    "--truncated-above 9000": {"truncated_above": 9000},
    "--censored-below 700": {"censored_below": 700},
    "--bands 900 1200 1500": {"bands": [900, 1200, 1500]},
    "--loss-upper top": {"loss_upper": "top"},
    "--categorical code": {"categorical": ["code"]},
    "--log code": {"log": ["code"]},
    "--base-levels group=B": {"base_levels": {"group": "B"}},
    "--min-level-count 150": {"min_level_count": 150},
    "--merge group=B": {"merge": {"group": ["B"]}},
    "--splines x=4": {"splines": {"x": 4}},
    "--interaction x group": {"interactions": [("x", "group")]},
    "--dispersion x": {"dispersion": ["x"]},
    "--offset x": {"offset": "x"},
    "--deltas 0.3": {"deltas": [0.3]},
    "--alpha 0.95": {"alpha": 0.95},
    "--two-sided": {"two_sided": True},
    "--centre claim": {"centre": "claim"},
    "--calibration row_average": {"calibration": "row_average"},
    "--weight=-0.0004,1": {"weights": [(-0.0004, 1)]},
    "--covariance empirical": {"covariance": "empirical"},
    "--tolerance 0.001": {"tolerance": 0.001},
    "--family lognormal_mixture --components 3": {"family": "lognormal_mixture", "components": 3},
    "--pareto-tail 1800": {"pareto_tail": 1800},
    "--flat-amounts 777": {"flat_amounts": [777]},
    "--searched 9": {"searched": 9},
    "--keep group=A group=B x=-1..": {"keep": {"group": ["A", "B"], "x": (-1, None)}},
    "--drop-rows 2 5": {"drop_rows": [2, 5]},
    "--deductible 0.5 --deductible-of top": {"deductible": 0.5, "deductible_of": "top"},
    "--censored code --open-levels 2": {"censored": "code", "open_levels": ["2"]},
    "--origins code=2": {"origins": {"code": 2}},
    "--keep-blank gap --covariates gap": {"keep_blank": ["gap"], "covariates": ["gap"]},
    "--date day --day-first --trend fit": {"date": "day", "day_first": True, "trend": "fit"},
    "--date day --no-day-first --trend 0.1 --trend-to 2030": {
        "date": "day",
        "day_first": False,
        "trend": 0.1,
        "trend_to": 2030,
    },
    "--tail-scan": {"tail_scan": True},
    "--bootstrap 9 --seed 3": {"bootstrap": 9, "seed": 3},
}


@pytest.mark.parametrize("flag", FLAGS)
@pytest.mark.slow
def test_each_flag_changes_the_result_as_its_option_does_and_is_saved(flag, tmp_path, capsys):
    claims = portfolio("gamma", 300, covered=True).round(2)
    claims.loc[1:8, "loss"] = 777
    claims = claims.assign(
        code=1 + claims.index % 3, flag=claims.index % 9 == 0, top=claims["loss"] + 50
    )
    claims["gap"] = claims["x"].mask(claims.index % 7 == 0)
    claims["day"] = [f"{1 + row % 12}/{1 + row % 5}/{2018 + row % 4}" for row in claims.index]
    claims.to_csv(file := tmp_path / "claims.csv", index=False)
    base = swle.Settings(
        **COVERED | {"family": "gamma", "covariates": ["x", "group", "code"], "deltas": [0.1]}
    )
    (settings := tmp_path / "settings.json").write_text(swle.save_settings(base))
    table = swle.read_table(file)
    out = fit(capsys, file, f"--settings {settings} {flag} --save-settings {settings}")
    assert out == swle.analyze(table, settings=base, **FLAGS[flag]).to_dict()
    plain = swle.analyze(table, settings=base).to_dict()
    assert any(
        out[key] != plain[key] for key in ("fits", "tests", "tail_scan", "parameters", "decision")
    )
    assert fit(capsys, file, f"--settings {settings}") == out


def test_the_files_that_it_writes(tmp_path, capsys):
    names = {
        "report": "r.html",
        "workbook": "w.xlsx",
        "claims": "c.csv",
        "excluded": "e.csv",
        "rating-table": "t.csv",
    }
    flags = " ".join(f"--{flag} {tmp_path / name}" for flag, name in names.items())
    out = fit(capsys, FILE, f"--loss loss --deductible 500 --price-delta 0.01 {flags}")
    assert "δ = 0.01, ordinary claims" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Estimates" in pd.ExcelFile(tmp_path / "w.xlsx", "calamine").sheet_names
    used, excluded = pd.read_csv(tmp_path / "c.csv"), pd.read_csv(tmp_path / "e.csv")
    assert sorted([*used["row"], *excluded["row in file"]]) == list(range(2, 402))
    assert "limit factor" in set(pd.read_csv(tmp_path / "t.csv")["part"])
    assert len(used) == out["data"]["rows_used"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv", "--loss", "loss"], "Cannot open 'missing.csv'"),
        ([FILE], "--loss"),
        ([FILE, "--loss", "amount"], "no column 'amount'"),
        ([FILE, "--loss", "loss", "--separator", "tab"], "no column 'loss'"),
        ([FILE, "--loss", "loss", "--report", FILE], "is the claims file"),
        ([FILE, "--loss", "loss", "--report", "no/such/folder.html"], "Cannot write"),
    ],
)
def test_bad_input_exits_2_with_a_message(arguments, message, capsys):
    assert main(["fit", *arguments]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--report hard", "is the claims file"),
        ("--claims soft", "is the claims file"),
        ("--save-settings sub/../claims.csv", "is the claims file"),
        ("--settings s.json --workbook ./s.json", "is the settings file"),
        ("--report out --workbook ./out", "also the file of --report"),
        ("--report out --workbook none/w.xlsx", "folder does not exist"),
        ("--report sub", "is a folder"),
    ],
)
def test_no_output_overwrites_an_input_or_another_output(
    flags, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    portfolio().to_csv(file := tmp_path / "claims.csv")
    (tmp_path / "s.json").write_text(swle.save_settings(swle.Settings("loss")))
    (tmp_path / "sub").mkdir()
    (tmp_path / "hard").hardlink_to(file)
    (tmp_path / "soft").symlink_to(file)

    def contents():
        return {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}

    before = contents()
    assert main(["fit", "claims.csv", "--loss", "loss", *flags.split()]) == 2
    assert message in capsys.readouterr().err
    assert contents() == before


def test_the_launcher_does_not_wait_for_the_numerical_libraries():
    code = "import sys, swle_core.cli; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code]).split())
    assert b"swle_core.cli.main" in loaded
    assert not {b"numpy", b"pandas", b"scipy"} & loaded


def test_a_plain_fit_imports_nothing_heavy():
    code = "import sys, swle_core.cli as c; c.main(); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code, "fit", FILE, "--loss", "loss"])
    assert b"Verdict" in printed
    assert not {b"streamlit", b"statsmodels", b"plotly"} & set(printed.split())


def test_counts_and_totals(capsys):
    flags = "--loss average --covariates x --family gamma --counts claims --deltas 0.5"
    averages, totals = (
        fit(capsys, CASES / "average_severity.csv", f) for f in (flags, f"{flags} --totals")
    )
    assert averages["fits"][0]["estimates"][0] == pytest.approx(7.0425, abs=6e-5)
    assert totals["fits"][0]["estimates"][0] < 6.9


@pytest.mark.long
def test_it_prints_on_a_windows_code_page():
    command = [sys.executable, "-m", "swle_core", "fit", FILE, "--loss", "loss"]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "delta" in out.decode("cp1252")
    assert not re.search(rb"\\u[0-9a-f]{4}|\?", out)
