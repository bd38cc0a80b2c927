"""The time and memory of the pretrained model, and of the life config. It prints CSV tables."""

import os
import tempfile
from functools import partial
from pathlib import Path

from processes import PROGRAM, measure, median_costs, ours


def simulate(folder: Path, cells: int, *more: object) -> Path:
    measure([PROGRAM, "simulate", "--cells", cells, "--out", folder, *more])
    return folder


def compare_fleets(folder: Path) -> None:
    sizes = (1, 1000, 10000)
    fleets = [simulate(folder / f"running_{n}", n, "--cycles", 200) for n in sizes]
    print("company,cells,seconds,times_one_cell,peak_mb")
    for company in ("none", "each other"):
        costs = median_costs(
            3,
            *(
                ours("predict", "--data", fleet, *([] if company == "none" else ["--like", fleet]))
                for fleet in fleets
            ),
        )
        for cells, cost in zip(sizes, costs):
            times = cost.seconds / costs[0].seconds
            print(f"{company},{cells},{cost.seconds:.2f},{times:.1f},{cost.megabytes:.0f}")


def compare_with_earlier(folder: Path, earlier: str) -> None:
    few = simulate(folder / "few", 100, "--cycles", 200)
    like = ["--like", simulate(folder / "spent", 30, "--seed", 1)]
    print("\nflag,like,seconds,earlier_seconds,ratio")
    for flag, cells in (("--all-cycles", few), ("--curve", folder / "running_1000")):
        for more in ([], like):
            arguments = ["predict", "--data", cells, flag, *more]
            now, then = median_costs(3, ours(*arguments), partial(measure, [earlier, *arguments]))
            ratio = now.seconds / then.seconds
            print(f"{flag},{bool(more)},{now.seconds:.2f},{then.seconds:.2f},{ratio:.2f}")


def compare_training(folder: Path) -> None:
    print("\ndata,life_seconds,fleet_seconds,ratio")
    for name, data in (("benchmark", []), ("41 cells", ["--data", "severson/capacity/train"])):
        life, fleet = median_costs(
            1,
            *(
                ours("train", "--config", config, *data, "--out", folder / config, "--overwrite")
                for config in ("life", "fleet")
            ),
        )
        print(f"{name},{life.seconds:.1f},{fleet.seconds:.1f},{life.seconds / fleet.seconds:.2f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        compare_fleets(Path(temporary))
        if "BATTERYRUL_EARLIER" in os.environ:
            compare_with_earlier(Path(temporary), os.environ["BATTERYRUL_EARLIER"])
        if "BATTERYRUL_DATA" in os.environ:
            compare_training(Path(temporary))
        else:
            print("\nSet BATTERYRUL_DATA to also time training on Severson's cells.")


if __name__ == "__main__":
    main()
