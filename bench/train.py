"""Times batteryrul against its twins in two builds of PyTorch, in turns, and prints CSV tables."""

import argparse
import math
import json
import os
import statistics
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from processes import ROOT, measure, median_costs, ours, peer_environment, pytorch
from turns import CONFIGS, RECURRENT, config_path, our_side, side, take_turns

# We compute one token for cnn_transformer's fifteen. The mean takes the twin that does the same.
THE_SEVEN = [name for name in CONFIGS if name != "cnn_transformer"]
BUILDS = ["wheel", "conda"]
MODES = ["eager", "compiled"]
PEER = ROOT / "bench/peer.py"
TOLERANCE = 1e-4
AVX2_ALONE = {
    "ATEN_CPU_CAPABILITY": "avx2",
    "ONEDNN_MAX_CPU_ISA": "AVX2",
    "MKL_ENABLE_INSTRUCTIONS": "AVX2",
    # What torch.compile has cached for AVX-512 fails under these.
    "TORCHINDUCTOR_CACHE_DIR": str(ROOT / "build-bench/compiled-avx2"),
}


def compare_steps(name: str, threads: int, folder: Path, arguments: argparse.Namespace) -> float:
    dump = folder / f"{name}.safetensors"
    environment = peer_environment() | (AVX2_ALONE if arguments.avx2 else {})
    with ExitStack() as stack:
        ask = stack.enter_context(our_side(name, threads))
        if arguments.avx2:
            ask("use", "AVX2")
        ask("dump", dump)
        peers = [
            stack.enter_context(
                side([pytorch(build), PEER, "serve", dump, name, threads], environment)
            )
            for build in BUILDS
        ]
        difference = max(peer("disagreement", name) for peer in peers)
        if not difference <= TOLERANCE:
            sys.exit(
                f"{name}: the twin's outputs or gradients differ from ours by {difference:.1e}"
            )
        work = "predict" if arguments.predict else "train"
        own, *theirs = take_turns(
            [partial(ask, work)]
            + [partial(peer, f"{mode}_{work}") for peer in peers for mode in MODES],
            arguments.turns,
        )
        # The best seen, as a busy moment here would flatter our share of it.
        peak = max(ask("peak", 20_000_000) for _ in range(15))
        done = peers[0](
            "operations", "cnn_transformer_one_token" if name == "cnn_transformer" else name
        )
    share = "" if arguments.predict else f"{done / own / peak / threads:.2f}"
    times = (f"{seconds * 1e3:.3f}" if math.isfinite(seconds) else "" for seconds in (own, *theirs))
    print(
        name,
        threads,
        *times,
        f"{min(theirs) / own:.2f}",
        share,
        f"{difference:.1e}",
        sep=",",
        flush=True,
    )
    return min(theirs) / own


def compare_commands(name: str, epochs: int, folder: Path) -> None:
    """Whole commands that train on one thread, with as many steps on each side."""
    run, dump = folder / name, folder / f"{name}.safetensors"
    settings = ["--set", f"train.epochs={epochs}"]
    if name == "simsiam":
        settings += ["--set", "model.pretrain_epochs=0"]
    train = ours(
        "train",
        "--config",
        config_path(name),
        "--out",
        run,
        "--overwrite",
        "--threads",
        1,
        *settings,
    )
    train()
    with our_side(name, 1) as ask:
        ask("dump", dump)
    manifest = json.loads((run / "manifest.json").read_text())
    windows = manifest["folds"][0]["split"]["train"]["windows"]
    if json.loads((run / "config.json").read_text())["augment"]["kind"] != "none":
        windows *= 2
    scripts = [[pytorch(build), PEER, "script", dump, name, windows, epochs] for build in BUILDS]
    own, wheel, conda = median_costs(
        3, train, *(partial(measure, script, peer_environment()) for script in scripts)
    )
    theirs = min(wheel.seconds, conda.seconds)
    print(
        f"{name},{epochs},{own.seconds:.2f},{theirs:.2f},{theirs / own.seconds:.1f},"
        f"{own.megabytes:.0f},{conda.megabytes:.0f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--models", nargs="+", choices=[*CONFIGS, *RECURRENT], default=THE_SEVEN + RECURRENT
    )
    parser.add_argument("--threads", nargs="*", type=int, default=[1], help="none skips the steps")
    parser.add_argument("--turns", type=int, default=7)
    parser.add_argument("--epochs", type=int, default=3, help="of each whole command; 0 skips them")
    parser.add_argument("--avx2", action="store_true", help="keep both sides' steps from AVX-512")
    parser.add_argument(
        "--predict", action="store_true", help="time predicting 1,024 windows, not a step"
    )
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for threads in arguments.threads:
            peers = (f"{build}_{mode}_ms" for build in BUILDS for mode in MODES)
            print(
                "model,threads,batteryrul_ms",
                *peers,
                "ratio,share_of_fma_peak,twin_difference",
                sep=",",
            )
            ratios = {
                name: compare_steps(name, threads, folder, arguments) for name in arguments.models
            }
            if set(THE_SEVEN) <= set(ratios):
                mean = statistics.geometric_mean(ratios[name] for name in THE_SEVEN)
                print(f"geometric_mean_of_seven,{threads},,,,,,{mean:.2f},,")
            print()
        if arguments.epochs == 0:
            return
        if "BATTERYRUL_DATA" not in os.environ:
            print(
                "Whole commands are skipped: set BATTERYRUL_DATA to the public data sets.",
                file=sys.stderr,
            )
            return
        print("model,epochs,batteryrul_s,pytorch_s,ratio,batteryrul_peak_mb,cpu_pytorch_peak_mb")
        for name in arguments.models:
            if name in CONFIGS:
                compare_commands(name, arguments.epochs, folder)


if __name__ == "__main__":
    main()
