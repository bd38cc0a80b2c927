"""The time and memory of the pretrained model, and of the life config. It prints CSV tables."""

import os
import tempfile
from pathlib import Path

from processes import PROGRAM, measure, median_costs, ours


def simulate(folder: Path, cells: int, *more: object) -> Path:
    measure([PROGRAM, "simulate", "--cells", cells, "--out", folder, *more])
    return folder


def compare_fleets(folder: Path) -> None:
    sizes = (1, 1000, 10000)
    fleets = [simulate(folder / f"running_{n}", n, "--cycles", 200) for n in sizes]
    print("spent_cells,cells,seconds,seconds_beyond_one_cell,times_one_cell,peak_mb")
    for spent in (0, 3, 100):
        like = ["--like", simulate(folder / "spent", spent, "--seed", 1)] if spent else []
        costs = median_costs(3, *(ours("predict", "--data", fleet, *like) for fleet in fleets))
        for cells, cost in zip(sizes, costs):
            one = costs[0].seconds
            print(
                f"{spent},{cells},{cost.seconds:.2f},{cost.seconds - one:.2f},"
                f"{cost.seconds / one:.1f},{cost.megabytes:.0f}",
                flush=True,
            )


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
        if "BATTERYRUL_DATA" in os.environ:
            compare_training(Path(temporary))
        else:
            print("\nSet BATTERYRUL_DATA to also time training on Severson's cells.")


if __name__ == "__main__":
    main()
