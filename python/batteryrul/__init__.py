"""Reads battery cycling data, and says how a test will end.

Data is a path, a list of paths, or a pandas or polars DataFrame, whose columns are recognised as a
file's are. Results have the columns of the command of the same name, in the kind of frame that was
given. Keywords are the names of that command's flags, such as `nominal_ah=1.1`, `level=0.8`,
`column={"capacity": "Q"}` or `set={"train.epochs": 5}`.

Wrong input raises `InputError`, doubts are `BatteryWarning`s, and notes go to the logger
"batteryrul". Ctrl-C stops the work, and `quiet=True` hides its progress.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import _core
from ._calls import BatteryWarning, call, listed, parted
from ._core import InputError
from ._frames import frame_of

__all__ = [
    "BatteryWarning",
    "InputError",
    "Report",
    "Run",
    "assess",
    "assess_report",
    "evaluate",
    "predict",
    "read",
    "report",
    "train",
]

Data = Any
Frame = Any
Place = str | os.PathLike[str]
ASSESS_FLAGS = ("like", "conditions", "since", "spec", "confidence", "at_age", "explain")
GROUP_FLAGS = ("control", "distribution", "reliability")


class Report:
    """An HTML page, which shows itself in a notebook."""

    def __init__(self, html: str) -> None:
        self.html = html

    def save(self, file: Place) -> None:
        Path(file).expanduser().write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        from html import escape

        # In a frame, so that its styles and the notebook's leave each other alone.
        style = "width:100%;height:800px;border:0"
        return f'<iframe sandbox style="{style}" srcdoc="{escape(self.html)}"></iframe>'


class Run:
    """A trained model in its folder, or the pretrained one. Its methods are the functions."""

    def __init__(self, folder: Place = "pretrained") -> None:
        self._model = _core.Model(_folder_of(folder))

    @property
    def folder(self) -> Path:
        return Path(self._model.folder)

    def __fspath__(self) -> str:
        return self._model.folder

    def __repr__(self) -> str:
        return f"Run({self._model.folder!r})"

    def predict(self, data: Data, **flags: Any) -> Frame:
        return predict(data, run=self, **flags)

    def assess(self, data: Data, **flags: Any) -> Frame:
        return assess(data, run=self, **flags)

    def evaluate(self, data: Data = None, **flags: Any) -> Frame:
        return evaluate(self, data=data, **flags)

    def report(self, data: Data = None, **flags: Any) -> Report:
        return report(self, data=data, **flags)

    def export(self, out: Place, **flags: Any) -> None:
        """Writes the model as an ONNX file."""
        Path(out).expanduser().write_bytes(call(flags).onnx(self._model))


def _folder_of(run: Place) -> str:
    if not isinstance(run, (str, os.PathLike)):
        raise InputError(f"a {type(run).__name__} is no run; give cells as data=")
    return os.path.expanduser(run)


def _model_of(run: Place) -> _core.Model:
    return (run if isinstance(run, Run) else Run(run))._model


def read(data: Data, **flags: Any) -> Frame:
    """The table of cycles, with SOH and life labels, from any layout. The command is `prepare`."""
    return frame_of(call(flags, data=data).read(), data)


def predict(
    data: Data,
    *,
    run: Place = "pretrained",
    like: Data = None,
    conditions: Data = None,
    all_cycles: bool = False,
    curve: bool = False,
    **flags: Any,
) -> Frame:
    """How long each cell will last, alone or beside the cells of `like`."""
    asked = call(
        flags, data=data, like=like, conditions=conditions, all_cycles=all_cycles, curve=curve
    )
    return frame_of(asked.predict(_model_of(run)), data)


def assess(
    data: Data,
    *,
    run: Place = "pretrained",
    conditions: Data = None,
    like: Data = None,
    spec: float | None = None,
    confidence: float | None = None,
    at_age: float | None = None,
    by: str | Sequence[str] | None = None,
    b_life: float | Sequence[float] | None = None,
    control: Any = None,
    distribution: str | None = None,
    reliability: float | None = None,
    since: Data = None,
    explain: str | int | None = None,
    out: Place | Sequence[Place] | None = None,
    **flags: Any,
) -> Frame:
    """A row for each cell of a test, or with `by` for each group.

    `spec` is the age that cells must last to, and `since` an earlier result. A pandas frame has the
    summary in `attrs["summary"]`.
    """
    named = zip(ASSESS_FLAGS, (like, conditions, since, spec, confidence, at_age, explain))
    flags |= zip(GROUP_FLAGS, (control, distribution, reliability))
    table, summary, _ = _assess(data, run, dict(named, by=by, b_life=b_life, out=out, **flags))
    return frame_of(table, data, summary)


def assess_report(data: Data, *, run: Place = "pretrained", **flags: Any) -> Report:
    """The page of `assess`, which takes the same keywords."""
    return Report(_assess(data, run, flags, with_page=True)[2])


def _assess(data: Data, run: Place, flags: dict[str, Any], **own: Any) -> tuple[Any, str, str]:
    own |= {name: flags.pop(name, None) for name in ASSESS_FLAGS + GROUP_FLAGS}
    own |= {"by": parted(flags.pop("by", None))}
    own |= {name: listed(flags.pop(name, None)) for name in ("b_life", "out")}
    if (control := listed(own["control"])) is not None:
        own["control"] = ",".join(map(str, control))
    if own["explain"] is not None:
        own["explain"] = str(own["explain"])
    return call(flags, data=data, **own).assess(_model_of(run))


def train(
    config: Place | None = None,
    *,
    data: Data = None,
    conditions: Data = None,
    out: Place | None = None,
    init: Place | None = None,
    resume: bool = False,
    overwrite: bool = False,
    **flags: Any,
) -> Run:
    """Trains a config, which is a file or the name of a shipped one, into the folder `out`."""
    own = {"config": config, "out": out, "init": init, "resume": resume, "overwrite": overwrite}
    return Run(call(flags, data=data, conditions=conditions, **own).train().folder)


def evaluate(
    *runs: Place,
    data: Data = None,
    like: Data = None,
    conditions: Data = None,
    by_cell: bool = False,
    by_step: bool = False,
    cells: str | Sequence[str] | None = None,
    replay: bool = False,
    summary: bool = False,
    against: Place | None = None,
    measures: str | Sequence[str] | None = None,
    alpha: float | None = None,
    lambda_: float | None = None,
    **flags: Any,
) -> Frame:
    """Scores runs beside naive answers, on their own test data or on `data`."""
    own: dict[str, Any] = {"by_cell": by_cell, "by_step": by_step, "cells": listed(cells)}
    own |= {"replay": replay, "alpha": alpha, "lambda": lambda_}
    own |= {"summary": summary, "against": against, "measures": parted(measures)}
    asked = call(flags, data=data, like=like, conditions=conditions, **own)
    table, sentences = asked.evaluate([_folder_of(run) for run in runs])
    return frame_of(table, data, sentences)


def report(
    *runs: Place, data: Data = None, like: Data = None, conditions: Data = None, **flags: Any
) -> Report:
    """The page on runs, on the running cells of `data`, or on both."""
    asked = call(flags, data=data, like=like, conditions=conditions)
    return Report(asked.report([_folder_of(run) for run in runs]))
