"""Drives our side of the step benchmark, and times several sides in turns."""

import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from processes import PROGRAM, ROOT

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
# These take the place of the encoder in its config.
RECURRENT = ["lstm", "gru", "cnn_lstm"]
TURN_SECONDS = 0.15

Timer = Callable[[int], float]
Ask = Callable[[str, object], float]


def config_path(name: str) -> Path:
    return ROOT / "configs" / f"{CONFIGS[name]}.json"


@contextmanager
def side(command: Sequence[object], environment: dict[str, str] | None = None) -> Iterator[Ask]:
    """A process that answers each line with a number."""
    with subprocess.Popen(
        list(map(str, command)),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=environment,
    ) as process:

        def ask(verb: str, argument: object) -> float:
            assert process.stdin and process.stdout
            print(verb, argument, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield ask


def our_side(
    name: str, threads: int, device: str = "cpu", settings: Sequence[str] = ()
) -> AbstractContextManager[Ask]:
    if name in RECURRENT:
        name, settings = "encoder", [f'model={{"kind":"{name}"}}', *settings]
    return side([f"{PROGRAM}_steps", config_path(name), device, threads, *settings])


def take_turns(timers: Sequence[Timer], turns: int) -> list[float]:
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
