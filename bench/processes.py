"""Runs whole commands, and measures them."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "build" / "batteryrul"


@dataclass
class Cost:
    seconds: float
    megabytes: float


def own_environment() -> dict[str, str]:
    """Without the allocator settings that bench/run gives the peer."""
    return {name: value for name, value in os.environ.items() if not name.startswith("MALLOC_")}


def measure(command: Sequence[object], environment: dict[str, str] | None = None) -> Cost:
    # GNU time is a small parent. A child of this process would inherit our peak memory.
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["/usr/bin/time", "-f", "%e %M", "-o", report.name, *map(str, command)]
        done = subprocess.run(
            timed, env=environment or own_environment(), capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            sys.exit(done.stderr)
        seconds, kilobytes = report.read().split()
    return Cost(float(seconds), float(kilobytes) / 1024)
