"""Small seeded runs of the studies, resuming, the Dask backend, and the lessons."""

import json

import numpy as np
import pytest
from pytest import approx

import swle_core as swle
from support import portfolio
from swle_core.cli import main
from swle_core.common import parallel
from swle_core.studies import run_study, runner


@pytest.mark.parametrize(
    ("study", "case", "size"),
    [
        (1, "gamma fitted to gamma", 250),
        (1, "normal fitted to inverse_gaussian", 2500),
        (1, "inverse_gaussian fitted to normal", 250),
        (2, "contaminated normal", 5000),
        (3, "case II", 5000),
    ],
)
@pytest.mark.slow
def test_a_small_run_agrees_with_the_paper(study, case, size):
    """docs/validation.md lists the cells that differ: power at n = 250 depends on the weights."""
    table = run_study(study, 40, [size], case=case).dropna(subset="paper")
    assert len(table) >= 3
    assert table.loc[~table["measure"].str.startswith("SD"), "z"].abs().max() < 4


@pytest.mark.slow
def test_the_overall_test_holds_its_level_with_many_covariates():
    table = run_study(
        "levels", 400, [250], case="inverse_gaussian, 10 covariates, complete"
    ).set_index("measure")["ours"]
    assert table["overall test rejects"] == approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 400))
    assert table["meta test rejects"] > 0.15


@pytest.mark.long
def test_an_interrupted_run_resumes(tmp_path):
    def interrupt(done, total):
        if done == 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(2, 30, [200], folder=tmp_path, progress=interrupt)
    (file,) = tmp_path.rglob("*.jsonl")
    file.write_text(file.read_text(encoding="utf-8")[:-25], encoding="utf-8")  # cut off mid-line
    steps = []
    resumed = run_study(2, 30, [200], folder=tmp_path, progress=lambda done, _: steps.append(done))
    assert steps == [29, 30]
    assert resumed.equals(run_study(2, 30, [200]))
    assert not resumed["ours"].equals(run_study(2, 30, [200], seed=1, folder=tmp_path)["ours"])


def test_a_run_never_resumes_from_the_results_of_other_code(tmp_path, monkeypatch):
    def computed():
        steps = []
        run_study(2, 2, [200], folder=tmp_path, progress=lambda done, _: steps.append(done))
        return bool(steps)

    assert (runner._SOURCE / "studies" / "trials.py").exists()
    monkeypatch.setattr(runner, "_SOURCE", tmp_path / "source")
    (module := tmp_path / "source" / "model" / "fit.py").parent.mkdir(parents=True)
    module.write_text("level = 0.05")
    assert computed()
    assert not computed()
    module.write_text("level = 0.01")
    assert computed()


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_results(tmp_path, capsys):
    from distributed import LocalCluster

    claims = portfolio(n=150, covered=True)
    claims.to_csv(file := tmp_path / "claims.csv", index=False)
    book = [str(file), "--loss", "loss", "--limit", "limit"]

    def outputs(folder, address=None):
        study = ["study", "2", "--replications", "20", "--sizes", "200", "--folder", str(folder)]
        for command in (study, ["fit", *book, "--bootstrap", "20"], ["find", *book]):
            assert main([*command, "--json", *["--scheduler", address] * bool(address)]) == 0
            yield json.loads(capsys.readouterr().out)
        with parallel.cluster(address):
            folds = swle.analyze(claims, "loss", covariates=["x"], limit="limit").cross_validate()
        yield folds.log_likelihood, folds.gini, folds.layers.to_dict()

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        tasks = 0
        remote = outputs(tmp_path / "remote", cluster.scheduler_address)
        for there, here in zip(remote, outputs(tmp_path / "local"), strict=True):
            assert there == here
            assert tasks < (tasks := cluster.scheduler.n_tasks)


def test_an_unknown_study_is_named():
    with pytest.raises(swle.DataError, match="no study '7'"):
        run_study(7)
