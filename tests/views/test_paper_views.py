"""Each of the paper's views is one record: its table, its figure and its sentence agree."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import swle_core as swle
from support import CLASSIC, FLEXIBLE, portfolio, shared
from swle_core.charts.drift import even_columns
from swle_core.studies import robustness
from swle_core.studies.portfolios import Portfolio
from swle_core.views import paper


@cache
def fitted(family):
    """With its largest claims keyed ten times too high, so that some cells are starred."""
    book = Portfolio(family, 400)
    claims = book.draw(np.random.default_rng(0))
    claims.loc[claims["loss"].nlargest(3).index, "loss"] *= 10
    return swle.analyze(claims, **book.mapping)


def cell_texts(figure):
    layers = np.array([np.array(trace.text, dtype=object) for trace in figure.data])
    drawn = np.array([np.isfinite(np.array(trace.z, dtype=float)) for trace in figure.data])
    assert ((layers != "") == drawn).all()  # Plotly writes no text on a cell without a value
    return layers.sum(axis=0)


@pytest.mark.parametrize("family", [*CLASSIC, *FLEXIBLE])
def test_the_matrix_agrees_with_its_table_and_its_sentence_in_every_form(family):
    result = fitted(family)
    upper = np.triu_indices(len(result.fits), 1)
    for form in ("wald", "score"):
        for parameter in (None, *result.parameters):
            view = paper.wald(result, parameter, form)
            statistic, p_value = (part.to_numpy() for part in result.pairwise(parameter, form))
            assert view.table.loc["p-value"].to_numpy() == approx(p_value, nan_ok=True)
            assert view.table.loc["statistic"].to_numpy() == approx(statistic, nan_ok=True)
            figure, p_value = swle.plots.wald(result, parameter, form), p_value[upper]
            above, below = cell_texts(figure)[upper], cell_texts(figure).T[upper]
            assert [text.endswith("*") for text in above] == list(p_value < 0.05)
            assert list(above == "untested") == list(np.isnan(p_value))
            small = statistic[upper] < 100
            assert below[small].astype(float) == approx(statistic[upper][small], abs=0.0051)
            counts = np.array(re.findall(r"in (\d+) of (\d+) test", view.sentence), dtype=int)
            totals = [np.sum(p_value < 0.05), np.isfinite(p_value).sum()]
            assert counts.reshape(-1, 2).sum(axis=0).tolist() == totals
            assert ("be tested" in view.sentence) == np.isnan(p_value).any()
            subject = view.sentence.partition(":")[0]
            assert subject.startswith(f"{form.title()} form")
            assert ("all parameters" in subject) == (parameter is None)
            assert subject in figure.layout.annotations[0].text


@pytest.mark.parametrize("family", [*CLASSIC, *FLEXIBLE])
def test_the_residuals_agree_with_their_table_and_their_sentence(family):
    result = fitted(family)
    for benchmark in (result.converged[0].delta, result.converged[-1].delta):
        view, figure = paper.residuals(result, benchmark), swle.plots.residuals(result, benchmark)
        panels = view.table.dropna(subset="value").groupby("parameter", sort=False)
        traces = zip(figure.data[::2], figure.data[1::2], figure.layout.annotations, strict=True)
        for (_, part), (band, points, title) in zip(panels, traces, strict=True):
            assert points.y == approx(part["value"].to_numpy())
            assert band.y == approx(np.append(part["upper"], part["lower"][::-1]))
            misses = (part["lower"] > 0) | (part["upper"] < 0)
            assert [symbol == "diamond" for symbol in points.marker.symbol] == list(misses)
            assert part["change"].iloc[0] in title.text.replace("&#37;", "%")
        drifting = sum(title.text.startswith("◆") for title in figure.layout.annotations)
        assert view.sentence.startswith(
            f"{drifting} of {len(panels)}" if drifting else "Every band"
        )


def test_the_usual_form_is_the_papers_in_its_families_and_else_the_score_form():
    assert paper.wald(fitted("gamma")).sentence.startswith("Wald form")
    assert paper.wald(fitted("burr")).sentence.startswith("Score form")
    assert "stars too many cells" in paper.wald(fitted("burr"), None, "wald").sentence


@pytest.mark.long
def test_the_drawn_matrix_holds_its_level_under_a_burr_and_rejects_a_wrong_one():
    rng = np.random.default_rng(0)
    true = pd.DataFrame(robustness.hard_family(rng, "burr", 1_200) for _ in range(30))
    assert true["starred, drawn"].mean() <= 0.1 < 0.3 < true["starred, Wald form"].mean()
    assert true["pairs tested"].mean() > 0.5
    assert robustness.wrong_burr(rng, 4_000)["starred, drawn"] > 0.5


def test_fits_with_no_estimate_are_never_said_to_agree():
    claims = swle.read_table(shared("data/us_indemnity.csv"))
    result = swle.analyze(claims, "loss", "lognormal_mixture")
    failed = [k for k, fit in enumerate(result.fits) if not fit.converged]
    view = paper.wald(result)
    assert cell_texts(view.figure)[failed[0], failed[1]] == "untested"
    assert f"{len(failed) * (len(failed) - 1) // 2} pairs could not be tested" in view.sentence


def test_a_panel_gives_its_change_as_a_relativity_and_says_if_money_moves():
    rng = np.random.default_rng(0)
    trade = rng.choice(["Baker", "Builder"], 6_000, p=[0.6, 0.4])
    claims = pd.DataFrame(
        {"trade": trade, "loss": rng.gamma(4, np.where(trade == "Baker", 500, 650))}
    )
    claims.loc[claims.index[trade == "Builder"][:12], "loss"] *= 30
    result = swle.analyze(claims, "loss", "gamma", ["trade"], deltas=[0.1])
    means = claims.groupby("trade")["loss"].mean()  # a Gamma's MLE is the mean of each level
    before, after = means["Builder"] / means["Baker"], np.exp(result.params["trade[Builder]"][0.1])
    row = paper.residuals(result).table.loc["trade[Builder]"].iloc[1]
    assert row["change"] == f"Builder's relativity moves from {before:.2f} to {after:.2f}"
    assert after == approx(1.3, rel=0.03)
    assert (row["drifts"], row["moves money"]) == (True, True)
    assert "significant, but" not in row["worth"]
    lenient = paper.residuals(result.refit(tolerance=0.3))
    assert "significant, but only" in lenient.table.loc["trade[Builder]", "worth"].iloc[0]
    assert "moves no money" in lenient.sentence


def test_every_kind_of_term_has_its_change_in_words():
    claims = portfolio(n=600).assign(size=np.arange(600) % 37 + 1.0, year=2015 + np.arange(600) % 7)
    result = swle.analyze(
        claims,
        "loss",
        covariates=["x", "group", "size"],
        log=["size"],
        splines={"size": 2},
        interactions=[("x", "group")],
        dispersion=["group"],
        date="year",
        trend="fit",
        tail_scan=True,
    )
    for scan in (False, True):
        changes = paper.residuals(result, scan=scan).table["change"].groupby("parameter").first()
        assert changes.str.fullmatch(r".+ moves from -?\d\S* to -?\d\S*( a year)?").all()
        assert changes["log(size)[spline 2]"].startswith("The relativity of 37 to 1 ")
    rate = np.expm1(result.params["trend"].iloc[0])
    assert (
        paper.residuals(result)
        .table.loc["trend", "change"]
        .iloc[0]
        .startswith(f"The trend moves from {rate:z.1%}")
    )


def test_a_page_of_panels_holds_only_those_and_counts_the_others():
    result = fitted("gamma")
    whole = paper.residuals(result).table["drifts"].groupby("parameter").any()
    view = paper.residuals(result, None, (1,))
    assert list(view.table.index.unique("parameter")) == ["x1"]
    assert f"Of those not shown, {whole.drop('x1').sum()} drift" in view.sentence
    assert [even_columns(panels, 3) for panels in (1, 2, 3, 4, 5, 9)] == [1, 2, 3, 2, 3, 3]


def test_the_weights_can_be_drawn_with_the_densities():
    result = fitted("lognormal")
    for delta, curves in ((None, 5), (0.1, 4)):
        table, figure = paper.weights(result, delta).table, swle.plots.weights(result, delta)
        assert table.shape[1] == curves
        lines = {trace.name: trace for trace in figure.data}
        assert all(lines[name].y == approx(table[name].to_numpy()) for name in table)
    assert table["Weighted, δ = 0.1"].iloc[-1] < table["Fitted, δ = 0.1"].iloc[-1] / 10


def test_each_picture_has_a_name_of_its_own():
    result = fitted("gamma")
    views = [paper.weights(result), paper.weights(result, 0.1), paper.residuals(result)]
    views += [paper.wald(result, name, form) for name in (None, "x1") for form in ("wald", "score")]
    assert len({view.file_name for view in views}) == len(views)


def test_one_sentence_says_why_a_misspecified_model_is_ready():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 20_000)
    shape = 4 * np.exp(0.15 * x)  # the spread varies, and the mean does not
    claims = pd.DataFrame({"x": x, "loss": rng.gamma(shape, 1_000 / shape)})
    result = swle.analyze(claims, "loss", "gamma", ["x"])
    assert (result.verdict.kind, result.decision.kind) == ("misspecified", "ready")
    assert "the decision goes by the money" in result.decision.and_the_verdict
    assert "within the tolerance" in paper.figure_by_delta(result).sentence
