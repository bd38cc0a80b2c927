"""PyTorch's side of the training benchmark: a twin, trained as a skilled user would.

peer.py serve DUMP NAME THREADS [DEVICE]  answers each line of its input, as batteryrul_steps does
peer.py script DUMP NAME WINDOWS EPOCHS   trains, and ends
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
import torch.nn.functional as F
from safetensors import safe_open
from torch import Tensor
from twins import TWINS, Twin, translate

WINDOWS = 1024
# The modes of torch.compile. The second replays CUDA graphs.
COMPILE_MODES = {"compiled": "default", "graphed": "reduce-overhead"}


class Dump:
    """What batteryrul_steps wrote: a config, weights, and one batch with its results."""

    def __init__(self, path: Path) -> None:
        with safe_open(path, "pt") as file:
            self.config: dict[str, Any] = json.loads(file.metadata()["config"])
            self.tensors: dict[str, Tensor] = {
                name: file.get_tensor(name).clone() for name in file.keys()
            }

    def under(self, prefix: str) -> dict[str, Tensor]:
        return {n.removeprefix(prefix): t for n, t in self.tensors.items() if n.startswith(prefix)}

    def twin(self, name: str) -> Twin:
        _, window, features = self.tensors["inputs"].shape
        twin = TWINS[name](
            self.config["model"] | self.config["train"],
            window,
            features,
            self.tensors["targets"].shape[1],
        )
        twin.load_state_dict(translate(self.under("weight."), twin))
        return twin

    def loss(self, twin: Twin, x: Tensor, y: Tensor) -> Tensor:
        prediction, penalty = twin(x)
        kind = self.config["train"]["loss"]
        error = F.l1_loss(prediction, y) if kind == "mae" else F.mse_loss(prediction, y)
        error = error.sqrt() if kind == "rmse" else error
        return error if penalty is None else error + penalty

    def disagreement(self, name: str) -> float:
        """The worst difference in an output, the loss or a gradient, relative to the largest."""
        twin = self.twin(name).eval()
        x = self.tensors["inputs"]
        loss = self.loss(twin, x, self.tensors["targets"])
        loss.backward()
        ours = translate(self.under("gradient."), twin)
        pairs = [
            (self.tensors["outputs"], twin(x)[0]),
            (self.tensors["loss"], loss),
            (
                torch.cat([gradient.flatten() for gradient in ours.values()]),
                torch.cat([twin.get_parameter(n).grad.flatten() for n in ours]),
            ),
        ]
        return max(float(((a - b).abs().max() / b.abs().max()).item()) for a, b in pairs)

    def operations(self, name: str) -> int:
        """Those of the matrix products and convolutions in one step."""
        from torch.utils.flop_counter import FlopCounterMode

        # The counter knows neither the CPU's fused attention nor oneDNN's recurrent layers.
        plain_attention = torch.nn.attention.sdpa_kernel(torch.nn.attention.SDPBackend.MATH)
        without_onednn = torch.backends.mkldnn.flags(enabled=False)
        with FlopCounterMode(display=False) as counter, plain_attention, without_onednn:
            self.loss(self.twin(name), self.tensors["inputs"], self.tensors["targets"]).backward()
        return int(counter.get_total_flops())


class Peer:
    """Trains and predicts on windows that are in memory, augmented beforehand."""

    def __init__(
        self, dump: Dump, name: str, mode: str, device: str = "cpu", windows: int = WINDOWS
    ) -> None:
        self.settings = dump.config["train"]
        self.twin = dump.twin(name).to(device)
        self.x = torch.randn(windows, *dump.tensors["inputs"].shape[1:], device=device)
        self.y = torch.randn(windows, dump.tensors["targets"].shape[1], device=device)
        self.batches = torch.randperm(windows, device=device).split(self.settings["batch"])
        self.steps = 0
        self.optimiser = self.make_optimiser()
        self.loss: Callable[[Tensor, Tensor], Tensor] = lambda x, y: dump.loss(self.twin, x, y)
        self.infer: Callable[[Tensor], Any] = self.twin
        if mode in COMPILE_MODES:
            self.loss = torch.compile(self.loss, dynamic=False, mode=COMPILE_MODES[mode])
            self.infer = torch.compile(self.twin, dynamic=False, mode=COMPILE_MODES[mode])

    def make_optimiser(self) -> torch.optim.Optimizer:
        shared = {
            "lr": self.settings["lr"],
            "weight_decay": self.settings["weight_decay"],
            "fused": True,
        }
        if self.settings["optimizer"] == "sgd":
            return torch.optim.SGD(
                self.twin.parameters(), momentum=self.settings["momentum"], **shared
            )
        kind = torch.optim.AdamW if self.settings["optimizer"] == "adamw" else torch.optim.Adam
        return kind(self.twin.parameters(), **shared)

    def train(self, steps: int) -> None:
        self.twin.train()
        for _ in range(steps):
            batch = self.batches[self.steps % len(self.batches)]
            self.steps += 1
            self.optimiser.zero_grad()
            self.loss(self.x[batch], self.y[batch]).backward()
            if self.settings["clip"] > 0:
                torch.nn.utils.clip_grad_norm_(
                    self.twin.parameters(), self.settings["clip"], foreach=True
                )
            self.optimiser.step()

    def predict(self, times: int) -> None:
        self.twin.eval()
        with torch.no_grad():
            for _ in range(times):
                for batch in self.x[:WINDOWS].split(256):
                    self.infer(batch)


def train_like_a_script(dump: Path, name: str, windows: str, epochs: str) -> None:
    """Eager, as compiling takes longer than a short run. It reads no data and writes no run."""
    torch.set_num_threads(1)
    peer = Peer(Dump(dump), name, "eager", windows=int(windows))
    peer.train(int(epochs) * len(peer.batches))


def serve(path: Path, name: str, threads: str, device: str = "cpu") -> None:
    torch.set_num_threads(int(threads))
    dump = Dump(path)
    peers = {mode: Peer(dump, name, mode, device) for mode in ("eager", *COMPILE_MODES)}
    for line in sys.stdin:
        verb, argument = line.split()
        if verb in ("disagreement", "operations"):
            print(getattr(dump, verb)(argument), flush=True)
            continue
        mode, work = verb.split("_")
        began = time.perf_counter()
        try:
            if mode in peers:
                getattr(peers[mode], work)(int(argument))
            if device != "cpu":
                torch.cuda.synchronize()
        except Exception as failure:
            if mode == "eager":
                raise
            print(f"{name} cannot be compiled: {type(failure).__name__}", file=sys.stderr)
            del peers[mode]
        print(time.perf_counter() - began if mode in peers else "inf", flush=True)


if __name__ == "__main__":
    action: Any = {"serve": serve, "script": train_like_a_script}[sys.argv[1]]
    action(Path(sys.argv[2]), sys.argv[3], *sys.argv[4:])
