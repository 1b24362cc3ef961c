"""Exercises, and the pack for a class."""

import io
import re
import zipfile

import numpy as np
import pytest
import statsmodels.formula.api as smf

import swle_core as swle
from support import numbers_in

STORIES = {"clean", "keying errors", "wrong family", "missing term", "far-out covariate"}


def first_with(story, family="lognormal"):
    tasks = map(swle.exercise, range(200))
    return next(task for task in tasks if (task.story, task.settings.family) == (story, family))


def test_a_number_always_gives_the_same_book():
    task = swle.exercise(17)
    assert task.claims.equals(swle.exercise(np.int64(17)).claims)
    assert not task.claims.equals(swle.exercise(18).claims)
    # As released. Packs that lecturers have handed out depend on it.
    assert (task.story, len(task.claims), round(task.claims["loss"].sum())) == (
        "missing term",
        1700,
        5966146,
    )
    assert task.story not in repr(task)


@pytest.mark.parametrize("number", [-1, 1.5, "17", True, None])
def test_any_other_number_is_refused(number):
    with pytest.raises(swle.DataError, match="whole number"):
        swle.exercise(number)


def test_the_worked_answer_names_the_claims_and_prices_them_as_statsmodels_does():
    task = first_with("keying errors")
    claims = task.claims
    named = claims["claim"].isin(re.findall(r"C\d+", swle.exercise(task.number).answers["cause"]))
    prices = []
    for factor in (1, 100):
        claims["loss"] = claims["loss"].mask(named, claims["loss"] / factor)
        fit = smf.ols("np.log(loss) ~ car_age + region", claims).fit()
        centre = fit.predict({"car_age": [0], "region": ["Town"]})[0]
        prices.append(np.exp(centre + fit.ssr / fit.nobs / 2))
    assert np.abs(fit.resid).max() < 4.5 * 0.7  # no error is left
    assert numbers_in(task.answers["price"])[:2] == pytest.approx(prices, abs=1)
    assert len(task.answers) == len(task.questions)


@pytest.mark.long
@pytest.mark.parametrize("story", sorted(STORIES - {"clean"}))
def test_the_mend_brings_the_price_to_the_truth(story):
    _, after, _, truth = numbers_in(first_with(story).answers["price"])
    assert after == pytest.approx(truth, rel=0.15)


@pytest.mark.parametrize(
    "number", [pytest.param(60, marks=pytest.mark.long), pytest.param(600, marks=pytest.mark.slow)]
)
def test_the_products_verdict_agrees_with_the_answers(number):
    tasks = [swle.exercise(1_000 + k) for k in range(number)]
    deserved = {"clean": "consistent", "keying errors": "outliers", "far-out covariate": "outliers"}
    agreed = [
        swle.analyze(task.claims, settings=task.settings).verdict.kind
        == deserved.get(task.story, "misspecified")
        for task in tasks
    ]
    assert {task.story for task in tasks} == STORIES
    assert np.mean(agreed) >= 0.95


@pytest.mark.long
def test_a_pack_follows_its_key_and_the_students_files_give_nothing_away():
    pack = swle.class_pack("a phrase", 8)
    numbers = [task.number for task in pack.exercises.values()]
    assert [task.number for task in swle.class_pack("a phrase", 3).exercises.values()] == numbers[
        :3
    ]
    assert not {task.number for task in swle.class_pack("b phrase", 8).exercises.values()} & {
        *numbers
    }
    archive, answers = zipfile.ZipFile(io.BytesIO(pack.for_students())), pack.answer_sheet()
    assert len(archive.namelist()) == 3 * 8
    everything = " ".join(name + archive.read(name).decode() for name in archive.namelist())
    for secret in ("a phrase", *map(str, numbers), *STORIES):
        assert secret not in everything
    sheets = {
        re.sub(r"[\d,]|Gamma|Lognormal", "", archive.read(name).decode())
        for name in archive.namelist()
        if name.endswith(".html")
    }
    assert len(sheets) == 1
    for label, task in pack.exercises.items():
        assert f"{label}<td>{task.story}<td>{task.answers['verdict']}<td>{task.number}" in answers
    claims, settings = (archive.read(f"{label}/{name}") for name in ("claims.csv", "settings.json"))
    result = swle.analyze(swle.read_table(claims), settings=swle.load_settings(settings).settings)
    assert result.verdict.headline in task.answers["evidence"]


@pytest.mark.parametrize(("key", "students"), [(" ", 5), ("key", 0), ("key", 301), (7, 5)])
def test_a_pack_needs_a_key_and_a_class(key, students):
    with pytest.raises(swle.DataError):
        swle.class_pack(key, students)
