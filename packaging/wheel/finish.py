"""Turns what scripts/wheels has built into wheels that hold their libraries and licences.

python packaging/wheel/finish.py WORK_FOLDER TORCH_FOLDER OUT_FOLDER
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

# Headers and static libraries, which leave no file of their own in a wheel.
COMPILED_IN = ("cli11", "nlohmann_json", "spdlog", "fmt", "eigen", "fast_float", "libboost-headers")
# conda-forge gives the licence of the package's programs, which are left out.
LIBRARY_LICENCES = {"mdbtools": "LGPL-2.0-or-later"}
NOTICE = """These libraries are in the wheel, as conda-forge or their makers built them. Those under the
LGPL are shared libraries, which you may replace. The source of each conda-forge package is named in
its recipe, at https://github.com/conda-forge. GCC's C++ library is linked under its Runtime Library
Exception, which puts no terms on the program.
"""


def run(*words: object, **variables: str) -> None:
    subprocess.run([str(word) for word in words], check=True, env=os.environ | variables)


def only(folder: Path, pattern: str) -> Path:
    (found,) = folder.glob(pattern)
    return found


def pack(folder: Path, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    run(sys.executable, "-m", "wheel", "pack", folder, "--dest-dir", out)


def make_train_wheel(work: Path, torch: Path, scratch: Path) -> Path:
    _, version, *_ = next(work.glob("plain/*.whl")).name.split("-")
    # Not torch/version.py, which adds the CUDA version that PyPI's name for it lacks.
    torch_version = only(torch.parent, "torch-*.dist-info").stem.removeprefix("torch-")
    package = scratch / "train/batteryrul_train"
    package.mkdir(parents=True)
    engine = shutil.copy(work / "cmake/batteryrul-engine.so", package)
    run("strip", engine)
    run("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN/../torch/lib", engine)
    info = package.with_name(f"batteryrul_train-{version}.dist-info")
    (info / "licenses").mkdir(parents=True)
    shutil.copy("LICENSE", info / "licenses")
    (info / "METADATA").write_text(
        f"Metadata-Version: 2.4\nName: batteryrul-train\nVersion: {version}\n"
        "Summary: What batteryrul needs to train, to export and to use a GPU\n"
        "License-Expression: MIT\nLicense-File: LICENSE\n"
        f"Requires-Dist: batteryrul=={version}\nRequires-Dist: torch=={torch_version}\n"
    )
    (info / "WHEEL").write_text(
        "Wheel-Version: 1.0\nGenerator: batteryrul\nRoot-Is-Purelib: false\n"
        f"Tag: py3-none-linux_{platform.machine()}\n"
    )
    pack(package.parent, scratch / "plain")
    return only(scratch / "plain", "*.whl")


def repaired(wheel: Path, work: Path, torch: Path, scratch: Path) -> Path:
    """The wheel's files, with the libraries that a system does not have."""
    into = Path(tempfile.mkdtemp(dir=scratch))
    run(
        *(sys.executable, "-m", "auditwheel", "repair", wheel, "--wheel-dir", into),
        *("--plat", f"manylinux_2_28_{platform.machine()}", "--only-plat", "--strip"),
        *(f"--exclude={library.name}" for library in torch.glob("lib/*.so*")),
        LD_LIBRARY_PATH=f"{work}/engine/lib:{work}/conda/lib",
    )
    run(sys.executable, "-m", "wheel", "unpack", only(into, "*.whl"), "--dest", into)
    return only(into, "*/*.dist-info").parent


def packages_in(folder: Path, work: Path) -> list[dict[str, Any]]:
    """conda's records of the packages that the wheel has code of."""
    records = [
        json.loads(file.read_text())
        for environment in ("conda", "conda-engine")
        for file in (work / environment).glob("conda-meta/*.json")
    ]
    found = {record["name"]: record for record in records if record["name"] in COMPILED_IN}
    for library in folder.glob("*.libs/*"):
        if library.name.startswith("libbatteryrul"):
            continue
        file = "lib/" + re.sub(r"-[0-9a-f]{8}(?=\.so)", "", library.name)
        owner = next((record for record in records if file in record["files"]), None)
        if owner is None:
            sys.exit(f"error: {library.name} is of no known package, so its licence is not known")
        found[owner["name"]] = owner
    return list(found.values())


def add_licences(folder: Path, work: Path, others: dict[str, str]) -> None:
    into = only(folder, "*.dist-info") / "licenses/libraries"
    lines = [NOTICE]
    for package in packages_in(folder, work):
        name = package["name"]
        licence = LIBRARY_LICENCES.get(name, package["license"])
        if all(re.search(r"(?<!L)GPL", choice) for choice in licence.split(" OR ")):
            sys.exit(f"error: {name} is under the {licence}")
        lines.append(f"{name} {package['version']}: {licence}")
        texts = Path(package["extracted_package_dir"]) / "info/licenses"
        if name in LIBRARY_LICENCES:
            texts = only(work / "conda/conda-meta", "libiconv-*.json")
            texts = Path(json.loads(texts.read_text())["extracted_package_dir"]) / "info/licenses"
        shutil.copytree(texts, into / name)
    for name, text in others.items():
        lines.append(f"{name}: see {name}.txt")
        (into / f"{name}.txt").write_text(text)
    (into / "README.txt").write_text("\n".join(lines) + "\n")


def csv_parser_licence(work: Path) -> str:
    """It opens the header."""
    cache = (work / "cmake/CMakeCache.txt").read_text()
    (folder,) = re.findall(r"^BATTERYRUL_fccp_INCLUDE_DIR:PATH=(.*)$", cache, re.MULTILINE)
    return (Path(folder) / "csv.h").read_text().split("#ifndef")[0]


def main() -> None:
    work, torch, out = map(Path, sys.argv[1:])
    common = {"fast-cpp-csv-parser": csv_parser_licence(work)}
    nanobind = {"nanobind": distribution("nanobind").read_text("licenses/LICENSE") or ""}
    engine = {file.stem: file.read_text() for file in (work / "engine/licences").iterdir()}
    for old in out.glob("batteryrul*.whl"):
        old.unlink()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for wheel, others in (
            *((wheel, nanobind) for wheel in work.glob("plain/*.whl")),
            (make_train_wheel(work, torch, scratch), engine),
        ):
            folder = repaired(wheel, work, torch, scratch)
            add_licences(folder, work, common | others)
            pack(folder, out)


if __name__ == "__main__":
    main()
