"""`assess` against SurPyval's degradation analysis: time, and the errors of B10 and median life."""

import csv
import io
import os
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from processes import PROGRAM, measure
from surpyval import KaplanMeier
from surpyval.degradation import DegradationAnalysis

SHARES = [0.1, 0.5]
MOMENTS = [0.5, 0.75]
PATHS = ["linear", "quadratic"]


def table_of(*arguments: object) -> pd.DataFrame:
    command = [str(each) for each in (PROGRAM, *arguments)]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return pd.read_csv(io.StringIO(output), low_memory=False)


def by_surpyval(cycles: pd.DataFrame, threshold: float, path: str) -> list[float]:
    model = DegradationAnalysis.fit(
        cycles.cycle.to_numpy(),
        cycles.soh.to_numpy(),
        cycles.cell.to_numpy(),
        threshold=threshold,
        path=path,
    )
    return [float(age) for age in np.ravel(model.qf(SHARES))]


def errors_of_surpyval(data: Path, threshold: float, path: str) -> list[float]:
    """As `eval --replay` scores the batch."""
    flags = ["--soh-reference", "first", "--life-from", "threshold", "--no-eol-at-stop"]
    cycles = table_of("prepare", data, "--eol-fraction", threshold, *flags)
    if "comparable" in cycles:
        cycles = cycles[cycles.comparable.str.startswith("yes")]
    cycles = cycles.dropna(subset="soh")
    cells = cycles.groupby("cell")
    lives = cells.cycle.first() + cells.rul.first()
    survival = KaplanMeier.fit(lives.fillna(cells.cycle.last()), lives.isna().astype(int))
    errors = []
    for moment in MOMENTS:
        seen = cycles[cycles.cycle <= moment * lives.median()]
        seen = seen[seen.groupby("cell").cycle.transform("size") >= 3]
        try:
            said = by_surpyval(seen, threshold, path)
        except ValueError:
            continue
        for share, age in zip(SHARES, said, strict=True):
            reached = survival.x[survival.F >= share - 1e-9]
            if len(reached) > 0:
                errors.append(abs(age / reached[0] - 1))
    return errors


def compare_errors(labs: Path) -> None:
    sets = [row for row in csv.DictReader(labs.open()) if row["in_progress"] == "yes"]
    ours = table_of(
        *("eval", "--replay", "--by-cell", "--format", "csv", "--no-eol-at-stop"),
        *("--data", labs, "--set", "data.labs=true"),
        *(f"--cells={row['set']}" for row in sets),
    )
    errors = ours[ours.role == "model"].set_index("set").batch_error.drop("all").to_frame("ours")
    for row in sets:
        for path in PATHS:
            own = errors_of_surpyval(labs.parent / row["path"], float(row["eol_fraction"]), path)
            errors.loc[row["set"], f"surpyval_{path}"] = 100 * np.mean(own) if own else np.nan
    errors = pd.concat([errors, errors.agg(["mean", "median"])])
    print("\n" + errors.round(1).to_csv(index_label="set"))


def compare_time(folder: Path) -> None:
    cells, matrix = folder / "cells", folder / "matrix.csv"
    test = ["--conditions", matrix]
    measure([PROGRAM, "simulate", "--cells", 1000, "--cycles", 600, "--out", cells, *test])
    ours = measure([PROGRAM, "assess", "--data", cells, *test, "--spec", 800, "--by", "supplier"])
    cycles = table_of("prepare", cells)
    start = time.perf_counter()
    by_surpyval(cycles, 0.8, "linear")
    theirs = time.perf_counter() - start
    print("cells,seconds,peak_mb,surpyval_seconds_without_reading,ratio")
    print(f"1000,{ours.seconds:.2f},{ours.megabytes:.0f},{theirs:.2f},{ours.seconds / theirs:.1f}")


def main() -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as temporary:
        compare_time(Path(temporary))
    labs = Path(os.environ.get("BATTERYRUL_DATA", ".")) / "all_labs.csv"
    if labs.exists():
        compare_errors(labs)
    else:
        print("\nSet BATTERYRUL_DATA to a folder with all_labs.csv to also compare the errors.")


if __name__ == "__main__":
    main()
