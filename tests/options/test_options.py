"""All that is derived from an option's one declaration."""

import argparse
import inspect

import pandas as pd
import pytest

import swle_core as swle
from swle_core.cli import flags
from swle_core.options.declarations import OPTIONS

RELEASED_ORDER = """loss family link deductible limit amounts limit_caps censored truncated_above
censored_below loss_upper bands covariates categorical log base_levels min_level_count merge splines
interactions dispersion offset deltas alpha two_sided centre calibration weights covariance
tail_scan bootstrap seed components pareto_tail flat_amounts tolerance searched keep drop_rows
deductible_of open_levels keep_blank origins counts totals date day_first trend trend_to"""


@pytest.fixture(scope="module")
def parser():
    flags.add_arguments(made := argparse.ArgumentParser())
    return made


def test_released_options_keep_their_positions():
    names = RELEASED_ORDER.split()
    assert list(inspect.signature(swle.Settings).parameters)[: len(names)] == names


@pytest.mark.parametrize("name", OPTIONS)
def test_each_option_has_its_flag_its_help_and_its_check(name, parser):
    text = "".join(OPTIONS[name].help.split())
    assert name in vars(parser.parse_args(["claims.csv"]))
    assert text in "".join(parser.format_help().split())
    assert text in "".join(swle.Settings.__doc__.split())
    with pytest.raises(swle.DataError, match=rf"^{name} (must|cannot) be"):
        swle.Settings(**{"loss": "loss", name: [{None: object()}, 1j]})


def test_flags_become_options(parser):
    line = (
        "f --loss paid --deductible 500 --limit 1000 --keep a=b=x n=1.. --merge g=p g=q "
        "--splines n --interaction g n --weight=7,2 --no-day-first --drop-rows 3 2 "
        "--accepted excluded"
    )
    given = {k: v for k, v in vars(parser.parse_args(line.split())).items() if v is not None}
    table = pd.DataFrame(columns=["paid", "1000", "a=b", "n", "g"])
    assert swle.Settings(**flags.analysis_options(given, table)).changes() == {
        "loss": "paid",
        "deductible": 500,
        "limit": "1000",
        "keep": {"a=b": ["x"], "n": (1, None)},
        "merge": {"g": ("p", "q")},
        "splines": {"n": 3},
        "interactions": (("g", "n"),),
        "weights": ((7, 2),),
        "day_first": False,
        "drop_rows": (2, 3),
        "accepted": ("excluded",),
    }
