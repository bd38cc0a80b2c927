"""Times batteryrul against its PyTorch twins, in turns, and prints CSV tables."""

import argparse
import json
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import torch
from peer import WINDOWS, Dump, Peer
from processes import PROGRAM, ROOT, measure
from torch.utils.flop_counter import FlopCounterMode
from turns import CONFIGS, Timer, config_path, our_side, take_turns

# We compute one token for this twin's fifteen. The mean takes the twin that does the same.
NOT_IN_MEAN = "cnn_transformer"
TOLERANCE = 1e-4


def timed(work: Callable[[int], None]) -> Timer:
    def timer(count: int) -> float:
        began = time.perf_counter()
        work(count)
        return time.perf_counter() - began

    return timer


def step_operations(dump: Dump, name: str) -> int:
    """Those of the matrix products and convolutions in one step."""
    # The counter does not know the CPU's fused attention.
    with FlopCounterMode(display=False) as counter, torch.nn.attention.sdpa_kernel(
        torch.nn.attention.SDPBackend.MATH
    ):
        dump.loss(dump.twin(name), dump.tensors["inputs"], dump.tensors["targets"]).backward()
    return int(counter.get_total_flops())


def compare_steps(name: str, threads: int, turns: int, folder: Path, details: list[str]) -> float:
    torch.set_num_threads(threads)
    torch.compiler.reset()
    with our_side(name, threads) as ask:
        ask("dump", folder / f"{name}.safetensors")
        dump = Dump(folder / f"{name}.safetensors")
        disagreement = dump.disagreement(name)
        if not disagreement <= TOLERANCE:
            sys.exit(
                f"{name}: the twin's outputs or gradients differ from ours by {disagreement:.1e}"
            )
        peers = [Peer(dump, name, compiled) for compiled in (False, True)]
        ours, eager, compiled = take_turns(
            [lambda n: ask("train", n)] + [timed(peer.train) for peer in peers], turns
        )
        predicting = take_turns(
            [lambda n: ask("predict", n)] + [timed(peer.predict) for peer in peers], 3
        )
        peak = max(ask("peak", 2_000_000) for _ in range(5))
    theirs = min(eager, compiled)
    print(f"{name},{threads},{ours * 1e3:.3f},{theirs * 1e3:.3f},{theirs / ours:.2f}", flush=True)
    share = (
        step_operations(dump, "cnn_transformer_one_token" if name == NOT_IN_MEAN else name)
        / ours
        / peak
        / threads
    )
    details.append(
        f"{name},{threads},{eager * 1e3:.3f},{compiled * 1e3:.3f},{disagreement:.1e},{share:.2f},"
        f"{WINDOWS / predicting[0]:.0f},{WINDOWS / min(predicting[1:]):.0f}"
    )
    return theirs / ours


def compare_commands(name: str, epochs: int, folder: Path) -> None:
    """Whole commands at one thread, with as many steps on each side."""
    run = folder / name
    settings = ["--set", f"train.epochs={epochs}"] + ["--set", "model.pretrain_epochs=0"] * (
        name == "simsiam"
    )
    ours = measure(
        [PROGRAM, "train", "--config", config_path(name), "--out", run, "--threads", "1", *settings]
    )
    windows = json.loads((run / "manifest.json").read_text())["folds"][0]["split"]["train"][
        "windows"
    ]
    if json.loads((run / "config.json").read_text())["augment"]["kind"] != "none":
        windows *= 2
    theirs = measure(
        [
            sys.executable,
            ROOT / "bench/peer.py",
            folder / f"{name}.safetensors",
            name,
            windows,
            epochs,
        ],
        dict(os.environ),
    )
    print(
        f"{name},{epochs},{ours.seconds:.1f},{theirs.seconds:.1f},{theirs.seconds / ours.seconds:.1f},{ours.megabytes:.0f},{theirs.megabytes:.0f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", choices=CONFIGS, default=list(CONFIGS))
    parser.add_argument("--threads", nargs="+", type=int, default=[1, 2])
    parser.add_argument("--turns", type=int, default=7)
    parser.add_argument("--epochs", type=int, default=3, help="of each whole command; 0 skips them")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        details: list[str] = []
        print("model,threads,batteryrul_ms,pytorch_ms,ratio")
        means = []
        for threads in arguments.threads:
            ratios = {
                name: compare_steps(name, threads, arguments.turns, folder, details)
                for name in arguments.models
            }
            counted = [
                ratio for name, ratio in ratios.items() if name != NOT_IN_MEAN or len(ratios) == 1
            ]
            means.append(f"{threads},{statistics.geometric_mean(counted):.2f}")
        print("\nthreads,geometric_mean_ratio", *means, sep="\n")
        print(
            "\nmodel,threads,eager_ms,compiled_ms,twin_difference,share_of_fma_peak,batteryrul_windows_per_s,pytorch_windows_per_s",
            *details,
            sep="\n",
        )

        with our_side("convtrans", 1) as ask:
            kernel, blas = take_turns(
                [lambda n: ask("ours", n), lambda n: ask("blas", n)], arguments.turns
            )
        print(
            f"\nlarge_product_kernel_ms,large_product_blas_ms\n{kernel * 1e3:.3f},{blas * 1e3:.3f}"
        )

        ours = measure([PROGRAM, "--version"])
        theirs = measure([sys.executable, "-c", "import torch"], dict(os.environ))
        print(f"\nbatteryrul_startup_s,pytorch_startup_s\n{ours.seconds:.2f},{theirs.seconds:.2f}")
        if arguments.epochs == 0:
            return
        if "BATTERYRUL_DATA" not in os.environ:
            print(
                "Whole commands are skipped: set BATTERYRUL_DATA to the public data sets.",
                file=sys.stderr,
            )
            return
        print("\nmodel,epochs,batteryrul_s,pytorch_s,ratio,batteryrul_peak_mb,pytorch_peak_mb")
        for name in arguments.models:
            compare_commands(name, arguments.epochs, folder)


if __name__ == "__main__":
    main()
