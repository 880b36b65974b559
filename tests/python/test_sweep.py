"""Studies on Dask give what a serial run gives."""

import importlib
import os
import signal
from functools import partial
from pathlib import Path

import pytest
from conftest import ROOT
from distributed import Client

import ecodispatch as ed

DAY = ed.read_case(ROOT / "data" / "obessis-1992" / "neu-day")
VARIATIONS = {
    (price, share): {"prices": {"nox": price}, "replace": {"demand": share * DAY.demand}}
    for price in (0, 300, 900)
    for share in (1, 0.98)
}


def essence(results):
    return {name: (result.status, result.cost, result.power.to_dict()) for name, result in results.items()}


SERIAL = essence(
    {
        name: ed.dispatch(DAY.replace(**each["replace"]), prices=each["prices"])
        for name, each in VARIATIONS.items()
    }
)


@pytest.fixture(scope="module")
def client():
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None, set_as_default=False) as cluster:
        yield cluster


def test_two_local_workers_give_the_serial_results(tmp_path):
    assert essence(ed.sweep(ed.dispatch, DAY, VARIATIONS, tmp_path, workers=2)) == SERIAL


def test_a_worker_that_is_killed_half_way_changes_nothing(tmp_path, client):
    def dies_once(case, prices):
        if prices["nox"] == 300:
            try:
                Path(tmp_path, "killed").touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
            except FileExistsError:
                pass
        return ed.dispatch(case, prices=prices)

    assert essence(ed.sweep(dies_once, DAY, VARIATIONS, tmp_path / "kept", client=client)) == SERIAL
    assert (tmp_path / "killed").exists()


def test_a_sweep_resumes_with_what_is_missing_or_changed(tmp_path, client):
    def logged(case, prices):
        with Path(tmp_path, "calls").open("a") as log:
            log.write(".")
        if prices["nox"] == 900 and not Path(tmp_path, "mended").exists():
            raise ed.Error("not yet")
        return ed.dispatch(case, prices=prices)

    def sweep(case=DAY):
        Path(tmp_path, "calls").write_text("")
        results = ed.sweep(logged, case, VARIATIONS, tmp_path / "kept", client=client)
        return essence(results), len(Path(tmp_path, "calls").read_text())

    with pytest.raises(ed.Error, match=r"(?s)not yet.*2 of 6 failed"):
        sweep()
    Path(tmp_path, "mended").touch()
    assert sweep() == (SERIAL, 2)
    assert sweep() == (SERIAL, 0)
    damaged = next((tmp_path / "kept").iterdir())
    damaged.write_bytes(damaged.read_bytes()[:100])
    assert sweep() == (SERIAL, 1)
    assert sweep(DAY.replace(limits=[{"pollutant": "so2", "cap": 1e6}]))[1] == 6


def test_a_study_whose_module_was_edited_is_run_again(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    with Client(processes=False, dashboard_address="127.0.0.1:0", set_as_default=False) as threads:
        for factor in (1, 20):
            (tmp_path / "edited.py").write_text(f"def study(case):\n    return {factor} * len(case.demand)\n")
            study = importlib.reload(importlib.import_module("edited")).study
            assert ed.sweep(study, DAY, {"a": {}}, tmp_path / "kept", client=threads) == {"a": factor * 24}


@pytest.fixture
def in_process():
    with Client(processes=False, dashboard_address="127.0.0.1:0", set_as_default=False) as threads:
        yield threads


@pytest.mark.parametrize("way", ["text", "path", "partial", "folder"])
def test_a_file_that_changed_is_read_again(tmp_path, in_process, way):
    case = ed.Case(units=[{"name": "A", "pmin": 50, "pmax": 150, "cost_1": 10}], demand=[100])
    (tmp_path / "tool").mkdir()
    file = tmp_path / "tool" / "answer.csv"
    study, variation = {
        "text": (ed.verify, {"solution": str(file)}),
        "path": (ed.verify, {"solution": file}),
        "partial": (partial(ed.verify, solution=file), {}),
        "folder": (lambda case, runs: ed.verify(case, runs[0] / "answer.csv"), {"runs": [file.parent]}),
    }[way]
    for power in (100, 101, 100):  # The size stays, and so does the time.
        file.write_text(f"period,A\n1,{power}\n")
        os.utime(file, (0, 0))
        swept = ed.sweep(study, case, {"a": variation}, tmp_path / "kept", client=in_process)
        assert swept["a"].feasible == (power == 100)
    assert len(list((tmp_path / "kept").iterdir())) == 2


def test_a_result_is_not_kept_if_its_file_changed_meanwhile(tmp_path, in_process):
    def study(case, file):
        file.write_text("later")
        return file.read_text()

    (file := tmp_path / "input").write_text("first")
    assert ed.sweep(study, DAY, {"a": {"file": file}}, tmp_path / "kept", client=in_process) == {"a": "later"}
    assert not list((tmp_path / "kept").iterdir())


def test_there_is_a_worker_for_each_core_that_may_be_used(tmp_path, monkeypatch):
    def stop(n_workers, **_):
        raise InterruptedError(n_workers)

    monkeypatch.setattr("distributed.Client", stop)
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        with pytest.raises(InterruptedError, match=r"^1$"):
            ed.sweep(ed.dispatch, DAY, VARIATIONS, tmp_path)
    finally:
        os.sched_setaffinity(0, allowed)
