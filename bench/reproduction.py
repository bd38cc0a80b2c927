"""Times an earlier release's reproduction of the papers, by its program and by ours.

Both run that release's sweeps and configs at the same time, each on a core of its own.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from processes import PROGRAM

SWEEPS = [
    "hnei_transformers",
    "convtrans",
    "partial_charging",
    "tf_rulnet",
    "wavelet_transformer",
    "many_cells",
    "early_life",
]


def copy_experiments(checkout: Path, folder: Path) -> Path:
    """A config beside a sweep, under the very name that it gives, hides the shipped one."""
    shutil.copytree(checkout / "configs", folder)
    for config in list(folder.rglob("*.json")):
        shutil.copy(config, config.with_suffix(""))
    return Path(shutil.copytree(checkout / "sweeps", folder, dirs_exist_ok=True))


def seconds_of(program: Path, core: int, experiments: Path, out: Path, seeds: str) -> float:
    files = [experiments / f"{name}.json" for name in SWEEPS]
    command = ["taskset", "--cpu-list", core, program, "sweep", *files, "--seeds", seeds]
    began = time.monotonic()
    subprocess.run(
        [*map(str, command), "--jobs", "1", "--out", out], check=True, stdout=subprocess.DEVNULL
    )
    return time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="of the release, built; an absolute path")
    parser.add_argument("--seeds", default="0,1,2")
    parser.add_argument("--out", type=Path, help="a new folder, in which to keep the runs")
    parser.add_argument("--program", type=Path, default=PROGRAM, help="in place of our build")
    arguments = parser.parse_args()
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        parser.error("it needs two cores")

    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor() as pool:
        folder = arguments.out or Path(temporary)
        experiments = copy_experiments(arguments.checkout, folder / "experiments")
        programs = {"earlier": arguments.checkout / "build/batteryrul", "ours": arguments.program}
        runs = [
            pool.submit(seconds_of, program, core, experiments, folder / name, arguments.seeds)
            for (name, program), core in zip(programs.items(), (cores[0], cores[-1]), strict=True)
        ]
        earlier, ours = (run.result() for run in runs)
    print(f"earlier_s,batteryrul_s,ratio\n{earlier:.0f},{ours:.0f},{ours / earlier:.2f}")


if __name__ == "__main__":
    main()
