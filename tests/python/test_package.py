"""The Python package answers as the command does, and behaves as a Python library should."""

import io
import os
import signal
import subprocess
import sys
import threading
import warnings
from datetime import timedelta
from pathlib import Path

import batteryrul
import nbclient
import nbformat
import numpy as np
import pandas as pd
import polars as pl
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::batteryrul.BatteryWarning")


def command(*arguments):
    words = [sys.executable, "-m", "batteryrul", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def assert_as_command(frame, *arguments):
    wanted = pd.read_csv(io.StringIO(command(*arguments)), float_precision="round_trip")
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(frame.to_csv(index=False)), float_precision="round_trip"),
        wanted,
        check_dtype=False,
    )


@pytest.fixture(autouse=True)
def folder_with_a_test(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("simulate", "--cells", 8, "--cycles", 600, "--out", "cells", "--conditions", "m.csv")


def test_frames_and_paths_answer_as_the_command_does():
    cells = batteryrul.read("cells")
    assert_as_command(cells, "prepare", "cells")
    as_csv = ["--data", "cells", "--format", "csv"]
    assert_as_command(
        batteryrul.predict(cells, nominal_ah=2, level=0.8),
        *("predict", *as_csv, "--nominal-ah", 2, "--level", 0.8),
    )
    test = batteryrul.assess(Path("cells"), conditions=pd.read_csv("m.csv"), spec=800)
    assert_as_command(test, "assess", *as_csv, "--conditions", "m.csv", "--spec", 800)
    assert "Against 800 cycles" in test.attrs["summary"]
    assert_as_command(
        batteryrul.assess("cells", conditions="m.csv", by="supplier", b_life=[5, 25]),
        *("assess", *as_csv, "--conditions", "m.csv", "--by", "supplier", "--b-life", "5,25"),
    )


def test_a_slice_of_a_frame_is_an_earlier_week():
    cells = batteryrul.read("cells")
    earlier = batteryrul.assess(cells[cells.cycle <= 200], spec=800)
    assert set(earlier.state) == {"running"}
    now = batteryrul.assess(cells, spec=800, since=earlier, out="week.csv")
    assert list(now.change.str.contains("now spent")) == list(now.state == "spent")
    assert len(pd.read_csv("week.csv")) == 8


def test_a_slice_knows_nothing_of_the_cycles_that_it_lacks():
    cycles = np.arange(1, 301)
    capacity = 2 - 0.0005 * cycles - np.where((cycles >= 100) & (cycles < 108), 0.2, 0)
    whole = pd.DataFrame({"cell": "a", "cycle": cycles, "capacity_ah": capacity})
    prepared = batteryrul.read(whole)
    for last in (101, 106, 200):
        pd.testing.assert_frame_equal(
            batteryrul.assess(prepared[prepared.cycle <= last]),
            batteryrul.assess(whole[whole.cycle <= last]),
        )


def test_a_frame_keeps_the_threshold_of_its_files():
    by_path = batteryrul.assess("cells", eol_fraction=0.85)
    as_frame = batteryrul.assess(batteryrul.read("cells", eol_fraction=0.85))
    assert list(as_frame.end_of_life) == pytest.approx(list(by_path.end_of_life))


def test_any_frame_is_taken_and_its_kind_comes_back():
    cells = batteryrul.read("cells")[["cell", "cycle", "capacity_ah"]]
    wanted = batteryrul.predict(cells).prediction.tolist()
    answer = batteryrul.predict(pl.from_pandas(cells))
    assert isinstance(answer, pl.DataFrame)
    assert answer["prediction"].to_list() == wanted
    cells.to_parquet("cells.parquet")
    odd = cells.astype({"cell": "category", "cycle": "Int64"}).set_index(["cell", "cycle"])
    for data in ("cells.parquet", odd):
        assert batteryrul.predict(data).prediction.tolist() == wanted
    renamed = cells.rename(columns={"capacity_ah": "X"}).assign(X=lambda frame: 1000 * frame.X)
    answer = batteryrul.predict(renamed, column={"capacity": "X"}, unit={"capacity": "mAh"})
    assert answer.prediction.tolist() == pytest.approx(wanted, rel=1e-4)


def test_dates_and_gaps_are_read():
    dates = pd.date_range("2025-01-01", periods=5, freq="30D")
    frame = pd.DataFrame({"date": dates, "capacity_ah": [2, 1.98, None, 1.95, 1.94]})
    cycles = batteryrul.read(frame)
    assert cycles.cycle.tolist() == [0, 30, 60, 90, 120]
    assert cycles.capacity_ah.isna().sum() == 1


@pytest.mark.parametrize("header", ["days", "time (h)", "age", "elapsed"])
@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_a_duration_keeps_its_own_unit(header, kind):
    spans = [timedelta(days=days) for days in (10, 30.5, 60, 90)]
    cycles = batteryrul.read(kind({header: spans, "capacity_ah": [2.0, 1.98, 1.95, 1.94]}))
    assert list(cycles["cycle"]) == [10, 30.5, 60, 90]
    assert set(cycles["age_unit"]) == {"days"}


def test_an_index_and_long_numbers_are_not_lost():
    fade = pd.Series([2, 1.98, 1.95, 1.94], index=[0, 100, 200, 300], name="capacity_ah")
    assert batteryrul.read(fade).cycle.tolist() == [0, 100, 200, 300]
    with pytest.raises(batteryrul.InputError, match="index holds text but has no name"):
        batteryrul.read(pd.concat({"a": fade, "b": fade}))
    ids = [20240101123456781, 20240101123456782]
    both = pd.concat({ids[0]: fade, ids[1]: 0.9 * fade}, names=["cell", "cycle"])
    assert set(batteryrul.read(both).cell) == set(map(str, ids))


def test_a_frame_that_has_lost_its_threshold_gets_a_warning():
    cells = batteryrul.read("cells", eol_fraction=0.9).drop(columns="eol_fraction")
    with pytest.warns(batteryrul.BatteryWarning, match="ends life elsewhere"):
        batteryrul.assess(cells)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*ends life elsewhere")
        batteryrul.assess(cells, eol_fraction=0.9)
        usual = batteryrul.read("cells")
        batteryrul.assess(usual)
        batteryrul.assess(usual[usual.cycle <= 200])
    with pytest.warns(batteryrul.BatteryWarning, match="life ends in the very first row"):
        batteryrul.assess("cells", eol_ah=5)


def test_conditions_are_read_as_pandas_saves_them(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    matrix = pd.read_csv("m.csv")
    matrix.to_parquet("m.parquet")
    matrix.set_index(["temperature_c", "supplier"]).to_excel("merged.xlsx")
    flags = {"by": "supplier,temperature_c", "b_life": np.int64(5)}
    wanted = batteryrul.assess("cells", conditions=matrix, out="~/groups.csv", **flags)
    assert len(pd.read_csv("groups.csv")) == 8
    for file in ("m.parquet", "merged.xlsx"):
        pd.testing.assert_frame_equal(batteryrul.assess("cells", conditions=file, **flags), wanted)


@pytest.mark.parametrize(
    "data, flags",
    [
        ({"cycle": [1]}, {}),
        ([pd.DataFrame({"cycle": [1]})], {}),
        (pd.DataFrame([[1, 2]], columns=["cycle", "cycle"]), {}),
        ("cells", {"spec": np.nan}),
        ("cells", {"run": pd.DataFrame()}),
    ],
)
def test_input_of_a_wrong_kind_is_an_input_error(data, flags):
    with pytest.raises(batteryrul.InputError):
        batteryrul.assess(data, **flags)


def test_errors_and_warnings_are_pythons():
    with pytest.raises(batteryrul.InputError, match="did you mean data.nominal_ah"):
        batteryrul.predict("cells", nominal=2)
    with pytest.raises(ValueError, match='spec cannot be "long"'):
        batteryrul.assess("cells", spec="long")
    with pytest.warns(batteryrul.BatteryWarning, match="past end of life") as caught:
        batteryrul.predict("cells")
    assert caught[0].filename == __file__


def test_predicting_loads_no_libtorch_and_importing_no_pandas():
    script = """
import sys, batteryrul
assert "pandas" not in sys.modules and "numpy" not in sys.modules
batteryrul.assess("cells")
assert "libtorch" not in open("/proc/self/maps").read()
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_training_stops_on_ctrl_c_and_resumes():
    command("simulate", "--cells", 6, "--out", "spent")
    spent = batteryrul.read("spent")

    def interrupt_once_it_has_begun():
        # This thread runs only if the training has let go of the interpreter.
        while not Path("run/checkpoint.safetensors").exists():
            threading.Event().wait(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_once_it_has_begun, daemon=True).start()
    flags = {"data": spent, "out": "run", "set": {"train.epochs": 150}, "threads": 1}
    with pytest.raises(KeyboardInterrupt):
        batteryrul.train(**flags)
    with pytest.raises(batteryrul.InputError, match="has not finished"):
        batteryrul.Run("run")
    run = batteryrul.train(**flags, resume=True)
    assert_as_command(run.evaluate(), "eval", "run", "--format", "csv")
    assert len(run.predict(spent)) == 6
    assert "&lt;h1&gt;Battery life report" in run.report()._repr_html_()
    run.export("run.onnx")
    assert b"batteryrul" in Path("run.onnx").read_bytes()[:20]


def test_the_example_notebook_runs():
    notebook = nbformat.read(Path(__file__).parents[2] / "examples/a_test_in_progress.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    assert "<iframe" in notebook.cells[-1].outputs[-1].data["text/html"]
