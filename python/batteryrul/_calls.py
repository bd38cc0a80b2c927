"""From keywords to a call of the library, and from its messages to Python's."""

from __future__ import annotations

import json
import math
import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import Any

from ._core import Call, InputError
from ._frames import source_of

SOURCES = ("data", "like", "conditions", "since")
COMMON = ("data_dir", "device", "threads", "level")
PLACES = ("config", "data_dir", "init", "out")
KEYS_OF_FLAGS = {"column": "columns", "unit": "units"}


class BatteryWarning(UserWarning):
    """Something was guessed or left out that may change an answer."""


class Listener:
    def __init__(self, quiet: bool) -> None:
        is_watched = "ipykernel" in sys.modules or sys.stderr.isatty()
        self.shows_progress = is_watched and not quiet
        self.width = 0

    def __call__(self, kind: str, text: str) -> None:
        import logging

        self.show(text if kind == "progress" else "")
        if kind == "warning":
            warnings.warn(text, BatteryWarning, stacklevel=depth_of_the_caller())
        elif kind == "info":
            logging.getLogger("batteryrul").info("%s", text)

    def show(self, line: str) -> None:
        if self.shows_progress and (line or self.width):
            print("\r" + line.ljust(self.width), end="" if line else "\r", file=sys.stderr)
            sys.stderr.flush()
            self.width = len(line)


def depth_of_the_caller() -> int:
    depth = 1
    while sys._getframe(depth).f_globals.get("__package__") == __package__:
        depth += 1
    return depth


def plain(value: Any) -> Any:
    """For JSON: paths, and NumPy's numbers and arrays."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"{value!r} cannot be the value of a flag")


def listed(value: Any) -> list[Any] | None:
    if value is None:
        return None
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def parted(value: Any) -> list[Any] | None:
    """Text may hold several values between commas, as that of a flag does."""
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else listed(value)


def expanded(place: Any) -> Any:
    """With the home folder for a tilde, as a shell would give it."""
    if isinstance(place, list):
        return [expanded(each) for each in place]
    return os.path.expanduser(place) if isinstance(place, (str, os.PathLike)) else place


def pyarrow_python() -> str:
    return sys.executable if find_spec("pyarrow") else ""


def libtorch_folder() -> str:
    """Found without the seconds that importing torch takes."""
    torch = find_spec("torch")
    return os.path.join(os.path.dirname(torch.origin), "lib") if torch and torch.origin else ""


def call(flags: dict[str, Any], **own: Any) -> Call:
    """`own` are the function's named arguments, and any other flag says how data is read."""
    sources = {name: source_of(own.pop(name, None)) for name in SOURCES}
    flags = {name: value for name, value in flags.items() if value is not None}
    listener = Listener(flags.pop("quiet", False))
    options = {name: value for name, value in own.items() if value is not None}
    options |= {name: flags.pop(name) for name in COMMON if name in flags}
    options |= {name: expanded(options[name]) for name in PLACES if name in options}
    options |= {"pyarrow_python": pyarrow_python(), "libtorch_folder": libtorch_folder()}
    assignments = flags.pop("set", [])
    if isinstance(assignments, Mapping):
        assignments = [f"{k}={json.dumps(v, default=plain)}" for k, v in assignments.items()]
    options["set"] = listed(assignments)
    if "seed" in flags:
        options["set"].append(f"train.seed={flags.pop('seed')}")
    if "curves" in flags:
        flags["curves"] = listed(flags["curves"])
    options["reading"] = dict(
        (name[3:], not value) if name.startswith("no_") else (KEYS_OF_FLAGS.get(name, name), value)
        for name, value in flags.items()
    )
    for name, value in (options | options["reading"]).items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{name} cannot be {value}")
    return Call(sources, json.dumps(options, default=plain, allow_nan=False), listener)
