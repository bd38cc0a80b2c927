"""How often the figures of groups are wrong, on random groups of real spent cells.

Each trial gives `assess` a table of lives. It prints CSV tables, in percent.
"""

import csv
import io
import os
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from processes import PROGRAM

DATA = Path(os.environ.get("BATTERYRUL_DATA", "."))
SETS = ["severson", "hust", "stanford_formation", "rwth_baumhofer", "snu_dynamic", "isu_ilcc"]
TRIALS = 200
TRUE_RATIO = 1.2


def assess(*arguments: object) -> pd.DataFrame:
    command = [PROGRAM, "-q", "assess", "--threads", 1, "--format", "csv", *arguments]
    done = subprocess.run([str(each) for each in command], check=True, capture_output=True)
    return pd.read_csv(io.BytesIO(done.stdout))


def groups_of(lives: pd.DataFrame, by: str) -> pd.DataFrame:
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        lives.assign(cell=[f"c{i}" for i in range(len(lives))], failed=1).to_csv(file, index=False)
        file.flush()
        return assess("--data", file.name, "--by", by)


def spent_cells(row: dict[str, str]) -> pd.DataFrame:
    """With their lives and conditions."""
    cells = assess(
        *("--data", DATA / row["path"], "--conditions", DATA / row["conditions"]),
        *("--eol-fraction", row["eol_fraction"], "--soh-reference", "first"),
    )
    cells = cells[cells.state == "spent"]
    return cells.iloc[:, cells.columns.get_loc("note") + 1 :].assign(life=cells.end_of_life)


def shares(trial: Callable[..., list[bool]], *arguments: Any) -> list[float]:
    def one(seed: int) -> list[bool]:
        return trial(np.random.default_rng(seed), *arguments)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        means = np.mean(list(pool.map(one, range(TRIALS))), axis=0)
    return [100 * float(mean) for mean in means]


def bounds_are_too_high(random: np.random.Generator, cells: pd.DataFrame, size: int) -> list[bool]:
    group = groups_of(cells.sample(size, replace=True, random_state=random), "all").iloc[0]
    b10, median = cells.life.quantile([0.1, 0.5])
    return [group.b10_lower > b10, group.median_life_lower > median]


def lots_differ(random: np.random.Generator, cells: pd.DataFrame) -> list[bool]:
    lives = cells[["life"]].sample(30, replace=True, random_state=random)
    groups = groups_of(lives.assign(lot=list("ABCDEF") * 5), "lot")
    return [bool(((groups.ratio_lower > 1) | (groups.ratio_upper < 1)).any())]


def ratio_is_held(random: np.random.Generator, cells: pd.DataFrame) -> list[bool]:
    """B is tested hotter than A, and three columns do nothing."""
    count = 18
    is_b = np.arange(count) % 2 == 1
    hot, cool = [0.15, 0.25, 0.6], [0.6, 0.25, 0.15]
    celsius = np.array([random.choice([25, 35, 45], p=hot if b else cool) for b in is_b])
    speed = np.exp(0.4 / 8.617e-5 * (1 / 298.15 - 1 / (celsius + 273.15)))
    lives = cells.life.sample(count, replace=True, random_state=random).to_numpy()
    table = pd.DataFrame(
        {
            "life": lives * np.where(is_b, TRUE_RATIO, 1) / speed,
            "supplier": np.where(is_b, "B", "A"),
            "temperature_c": celsius,
            "serial": random.permutation(9000)[:count],
            "mass_g": random.normal(45, 0.3, count).round(2),
            "operator": random.choice(["day", "night"], count),
        }
    )
    group = groups_of(table, "supplier").iloc[1]
    return [group.ratio_lower <= TRUE_RATIO <= group.ratio_upper]


def main() -> None:
    with (DATA / "all_labs.csv").open() as file:
        sets = {row["set"]: spent_cells(row) for row in csv.DictReader(file) if row["set"] in SETS}
    bounds = pd.DataFrame(
        [
            [name, size, given, *shares(bounds_are_too_high, table, size)]
            for name, cells in sets.items()
            for size in (3, 6, 12, 24)
            for given, table in (("no", cells[["life"]]), ("yes", cells))
        ],
        columns=["set", "cells", "conditions", "b10_too_high", "median_too_high"],
    ).set_index(["conditions", "cells", "set"])
    print(bounds.sort_index().round(1).to_csv())
    print(bounds.groupby(["conditions", "cells"]).mean().round(1).to_csv())
    ratios = pd.DataFrame(
        [shares(lots_differ, cells) + shares(ratio_is_held, cells) for cells in sets.values()],
        index=list(sets),
        columns=["identical_lots_differ", "ratio_is_held"],
    )
    print(pd.concat([ratios, ratios.agg(["mean"])]).round(1).to_csv(index_label="set"))


if __name__ == "__main__":
    main()
