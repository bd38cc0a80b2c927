"""Runs whole commands, and measures them."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("BATTERYRUL_PROGRAM", ROOT / "build" / "batteryrul"))


@dataclass
class Cost:
    seconds: float
    megabytes: float


def pytorch(build: str) -> Path:
    """The Python of the "wheel", or of "conda", which is conda-forge's build for the CPU alone."""
    return Path(os.environ[f"BATTERYRUL_PEER_{build.upper()}"]) / "bin/python"


def peer_environment() -> dict[str, str]:
    """With the allocator settings that batteryrul gives itself."""
    return os.environ | {
        "MALLOC_MMAP_THRESHOLD_": "33554432",
        "MALLOC_TRIM_THRESHOLD_": "268435456",
    }


def measure(command: Sequence[object], environment: dict[str, str] | None = None) -> Cost:
    # GNU time is a small parent. A child of this process would inherit our peak memory.
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["/usr/bin/time", "-f", "%e %M", "-o", report.name, *map(str, command)]
        done = subprocess.run(timed, env=environment, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(done.stderr)
        seconds, kilobytes = report.read().split()
    return Cost(float(seconds), float(kilobytes) / 1024)


def median_costs(turns: int, *sides: Callable[[], Cost]) -> list[Cost]:
    """The sides take turns, so that a busy moment of the machine falls on all of them."""
    rounds = [[side() for side in sides] for _ in range(turns)]
    return [
        Cost(
            statistics.median(cost.seconds for cost in costs),
            statistics.median(cost.megabytes for cost in costs),
        )
        for costs in zip(*rounds)
    ]


def ours(*arguments: object) -> Callable[[], Cost]:
    return lambda: measure([PROGRAM, *arguments])
