"""Times a training step on a GPU against the twins in this Python's PyTorch, and prints CSV."""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from train import PEER, THE_SEVEN, TOLERANCE
from turns import CONFIGS, RECURRENT, Timer, our_side, side, take_turns

MODES = ["eager", "compiled", "graphed"]


def start_sides(name: str, settings: Sequence[str], dump: Path, stack: ExitStack) -> list[Timer]:
    """Ours and then each mode of PyTorch, checked against each other and warmed up."""
    ours = stack.enter_context(our_side(name, 1, "cuda", settings))
    ours("dump", dump)
    # A process each, since the modes would share what torch.compile has cached.
    peers = [
        stack.enter_context(side([sys.executable, PEER, "serve", dump, name, 1, "cuda"]))
        for _ in MODES
    ]
    difference = peers[0]("disagreement", name)
    if not difference <= TOLERANCE:
        sys.exit(f"{name}: the twin's outputs or gradients differ from ours by {difference:.1e}")
    timers: list[Timer] = [partial(ours, "train")]
    timers += [partial(peer, f"{mode}_train") for peer, mode in zip(peers, MODES, strict=True)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda timer: timer(5), timers))
    return timers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", choices=[*CONFIGS, *RECURRENT], default=THE_SEVEN)
    parser.add_argument("--set", nargs="+", default=[], help="such as train.batch=256")
    parser.add_argument("--turns", type=int, default=7)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        # Compiling takes most of the time, so all models do that at once.
        with ThreadPoolExecutor() as pool:
            starts = {
                name: pool.submit(start_sides, name, arguments.set, Path(folder) / name, stack)
                for name in arguments.models
            }
        columns = (f"{mode}_{figure}" for figure in ("ms", "ratio") for mode in MODES)
        print("model,batteryrul_ms", *columns, sep=",")
        ratios = []
        for name, start in starts.items():
            own, *theirs = take_turns(start.result(), arguments.turns)
            ratios.append([seconds / own for seconds in theirs])
            times = (f"{seconds * 1e3:.3f}" for seconds in (own, *theirs))
            print(name, *times, *(f"{ratio:.2f}" for ratio in ratios[-1]), sep=",", flush=True)
        means = (f"{statistics.geometric_mean(column):.2f}" for column in zip(*ratios))
        print("geometric_mean,,,,", *means, sep=",")


if __name__ == "__main__":
    main()
