"""Drives our side of the step benchmark, and times several sides in turns."""

import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from processes import PROGRAM, ROOT, own_environment

CONFIGS = {
    "encoder": "hnei_transformers/encoder",
    "cnn_transformer": "hnei_transformers/cnn_noise",
    "cnn_transformer_one_token": "hnei_transformers/cnn_noise",
    "simsiam": "hnei_transformers/simsiam_adaptable",
    "convtrans": "convtrans/steps_24",
    "partial_charging": "partial_charging/b0005",
    "tf_rulnet": "tf_rulnet/b0005",
    "wavelet_transformer": "wavelet_transformer/cx2_37",
}
TURN_SECONDS = 0.15

Timer = Callable[[int], float]


def config_path(name: str) -> Path:
    return ROOT / "configs" / f"{CONFIGS[name]}.json"


@contextmanager
def our_side(name: str, threads: int) -> Iterator[Callable[[str, object], float]]:
    command = [str(PROGRAM) + "_steps", str(config_path(name)), str(threads)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=own_environment()
    ) as process:

        def ask(verb: str, argument: object) -> float:
            assert process.stdin and process.stdout
            print(verb, argument, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield ask


def take_turns(timers: list[Timer], turns: int) -> list[float]:
    """The median seconds of one repetition, for each timer."""
    for timer in timers:
        timer(3)  # Records, or compiles.
    counts = [max(2, round(TURN_SECONDS / (timer(2) / 2))) for timer in timers]
    times: list[list[float]] = [[] for _ in timers]
    for _ in range(turns):
        for timer, count, own in zip(timers, counts, times, strict=True):
            time.sleep(0.03)  # The last side's idle threads stop spinning.
            own.append(timer(count) / count)
    return [statistics.median(own) for own in times]
