"""Short commands against the start of Python, in turns. It prints CSV."""

import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from processes import PROGRAM, measure
from turns import Timer, take_turns

# The system's own, as a wrapper such as pyenv's would flatter us.
PYTHON = ["/usr/bin/python3", "-c", "pass"]


def timer_of(command: Sequence[object]) -> Timer:
    def seconds(count: int) -> float:
        start = time.perf_counter()
        for _ in range(count):
            subprocess.run(list(map(str, command)), check=True, capture_output=True)
        return time.perf_counter() - start

    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        cells, run = folder / "cells", folder / "run"
        measure([PROGRAM, "simulate", "--cells", 8, "--out", cells])
        measure([PROGRAM, "train", "--data", cells, "--set", "train.epochs=2", "--out", run])
        commands: list[list[object]] = [
            ["--help"],
            ["fetch"],
            ["inspect", cells],
            ["prepare", cells],
            ["predict", "--data", cells],
            ["eval", run],
            ["report", run, "--out", folder / "report.html"],
        ]
        timers = [timer_of([PROGRAM, *command]) for command in commands]
        python, *ours = take_turns([timer_of(PYTHON), *timers], 5)
    print("command,ms,peer,peer_ms,ratio")
    for command, seconds in zip(commands, ours, strict=True):
        print(
            f"{command[0]},{1000 * seconds:.1f},python,{1000 * python:.1f},{seconds / python:.1f}"
        )


if __name__ == "__main__":
    main()
