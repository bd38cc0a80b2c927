"""How batteryrul scales with threads, with the fleet, and beside another job. It prints CSV tables."""

import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from processes import PROGRAM, Cost, measure, median_costs, ours
from turns import CONFIGS, our_side, take_turns

CYCLES = 1000


def simulate(cells: int, folder: Path) -> Path:
    fleet = folder / f"fleet_{cells}"
    measure([PROGRAM, "simulate", "--cells", cells, "--cycles", CYCLES, "--out", fleet])
    return fleet


def train(fleet: Path, epochs: int, *more: str) -> Cost:
    with tempfile.TemporaryDirectory(dir=fleet.parent) as run:
        return measure(
            [
                PROGRAM,
                "train",
                "--data",
                fleet,
                "--out",
                run,
                "--set",
                f"train.epochs={epochs}",
                *more,
            ]
        )


def compare_threads() -> None:
    print("model,one_thread_ms,two_threads_ms")
    for name in CONFIGS:
        if name.endswith("_one_token"):
            continue  # Only its twin differs.
        with our_side(name, 1) as one, our_side(name, 2) as two:
            times = take_turns([partial(one, "train"), partial(two, "train")], 11)
        print(f"{name},{times[0] * 1e3:.3f},{times[1] * 1e3:.3f}", flush=True)


def compare_folds(folder: Path) -> None:
    data = folder / "spent"
    measure([PROGRAM, "simulate", "--cells", 40, "--out", data])
    print("\nconfig,members,one_thread_s,two_threads_s,ratio")
    for config in ("fleet", "life"):
        run = folder / config
        command = ["train", "--config", config, "--data", data, "--out", run, "--overwrite"]
        one, two = median_costs(3, *(ours(*command, "--threads", count) for count in (1, 2)))
        members = len(json.loads((run / "manifest.json").read_text())["folds"])
        print(
            f"{config},{members},{one.seconds:.1f},{two.seconds:.1f},{one.seconds / two.seconds:.2f}",
            flush=True,
        )


def main() -> None:
    compare_threads()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        compare_folds(folder)
        print("\ncells,cycles,seconds,peak_mb")
        for cells in (1000, 10000):
            # A forecast makes a window of every cycle. RUL would stop at each cell's end of life.
            cost = train(simulate(cells, folder), 1, "--set", "task.target=soh")
            print(f"{cells},{CYCLES},{cost.seconds:.1f},{cost.megabytes:.0f}", flush=True)

        fleet = simulate(40, folder)

        def job(_: int) -> float:
            return train(fleet, 10, "--set", "model.kind=encoder").seconds

        in_turn = job(0) + job(1)
        began = time.perf_counter()
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(job, range(2)))
        print(
            f"\ntwo_jobs_in_turn_s,two_jobs_together_s\n{in_turn:.1f},{time.perf_counter() - began:.1f}"
        )


if __name__ == "__main__":
    main()
