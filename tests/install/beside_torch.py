"""Trains in a Python that has set up PyTorch its own way, on the CPU and on any GPU."""

import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import batteryrul
import torch

DEVICES = ["cpu", "cuda"] if torch.cuda.is_available() else ["cpu"]
SETTINGS = {"train.epochs": 2, "model.kind": "tf_rulnet", "task.stride": 2}


def command(*words):
    subprocess.run([sys.executable, "-m", "batteryrul", "-q", *map(str, words)], check=True)


def state():
    generators = [torch.get_rng_state()]
    if "cuda" in DEVICES:
        generators.append(torch.cuda.get_rng_state())
    return (
        [each.tolist() for each in generators],
        torch.backends.cuda.matmul.fp32_precision,
        torch.backends.cudnn.conv.fp32_precision,
        torch.are_deterministic_algorithms_enabled(),
    )


torch.backends.cuda.matmul.fp32_precision = "tf32"
torch.backends.cudnn.conv.fp32_precision = "ieee"
torch.manual_seed(7)
warnings.simplefilter("ignore", batteryrul.BatteryWarning)
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    cells = folder / "cells"
    command("simulate", "--cells", 8, "--out", cells)
    for device in DEVICES:
        before = state()
        run = batteryrul.train(data=cells, out=folder / device, device=device, set=SETTINGS)
        assert state() == before, device
        sets = [f"--set={key}={value}" for key, value in SETTINGS.items()]
        alone = folder / f"{device}_alone"
        command("train", "--data", cells, "--out", alone, "--device", device, *sets)
        weights = "weights.safetensors"
        assert (run.folder / weights).read_bytes() == (alone / weights).read_bytes(), device
print("The command's weights, and PyTorch as it was, on", " and ".join(DEVICES))
