"""The installed program and library, used from a folder that holds nothing of the checkout."""

import re
import shutil
import unittest

from support import PROGRAM, SOURCE, Case, records, require

require("cmake", "ninja")
BUILD = PROGRAM.parent
CACHE = (BUILD / "CMakeCache.txt").read_text()


class Install(Case):
    def setUp(self):
        super().setUp()
        self.write_cells("abcd")

    def check_tree(self, prefix):
        program = prefix / "bin/batteryrul"
        trained = self.call(
            program, "train", "--config", "fleet", "--data", "cells.csv", "--out", "run",
            "--set", "train.epochs=2", "--set", "train.ensemble=1", "--format", "csv",
        )  # fmt: skip
        self.assertEqual(records(trained.stdout)[-1]["protocol"], "cell_folds")
        for name in ("configs/fleet.json", "catalog/files.csv", "sweeps/published.csv"):
            self.assertTrue((prefix / "share/batteryrul" / name).is_file(), name)
        complete = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _batteryrul; echo "${COMPREPLY[@]}"'  # noqa: E501
        script = prefix / "share/bash-completion/completions/batteryrul"
        for typed, wanted in [
            ("pred", "predict"),
            ("predict --le", "--level"),
            ("train --config fl", "fleet"),
        ]:
            completed = self.call("bash", "-c", complete, script, "batteryrul", *typed.split())
            self.assertEqual(completed.stdout.strip(), wanted)

    def build_consumer(self, *options):
        self.call(
            "cmake", "-GNinja", "-S", SOURCE / "tests/system/consumer", "-B", "consumer", *options
        )
        self.call("cmake", "--build", "consumer", "--target", "consumer", "--parallel", 2)
        return self.folder / "consumer/consumer"

    @unittest.skipIf(
        "BATTERYRUL_SANITIZE:STRING=\n" not in CACHE, "a consumer would need the sanitizers"
    )
    def test_cmake_install_and_find_package(self):
        self.call("cmake", "--install", BUILD, "--prefix", "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        self.check_tree(prefix)
        consumer = self.build_consumer(f"-DCMAKE_PREFIX_PATH={prefix}")
        ours = self.batteryrul(
            "predict",
            "run",
            "--data",
            "cells.csv",
            "--all-cycles",
            "--device",
            "cpu",
            "--format",
            "csv",
        )
        lines = self.call(consumer, "cells.csv", "run").stdout.splitlines()
        self.assertEqual(lines[0], "4 cells")
        self.assertAlmostEqual(float(lines[1]), float(records(ours.stdout)[0]["prediction"]), 2)
        self.assertEqual(lines[-1], ours.stdout.splitlines()[-1])

        # The program needs its module only for what it cannot do alone, and takes no other.
        program = prefix / "bin/batteryrul"
        self.call(program, "eval", "pretrained")
        module = prefix / "libexec/batteryrul/batteryrul-engine.so"
        stamped = re.sub(rb"(\d\.\d+\.\d+\+)[0-9a-f]{8}", rb"\1earlier!", module.read_bytes())
        module.write_bytes(stamped)
        self.assertIn("install the two together", self.call(program, "models", status=1).stderr)
        module.unlink()
        self.assertIn("batteryrul-engine.so", self.call(program, "models", status=1).stderr)
        self.call(program, "assess", "--data", "cells.csv")

    @unittest.skipIf("LIBTORCH_ROOT:PATH=\n" not in CACHE, "a package takes the system's LibTorch")
    @unittest.skipUnless(
        "CMAKE_CXX_COMPILER:FILEPATH=/usr/" in CACHE, "it takes the system's libraries"
    )
    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "dpkg-dev is not installed")
    def test_debian_package(self):
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder / "packed")
        package = next(self.folder.glob("packed/batteryrul_*.deb"))
        self.assertIn("libtorch", self.call("dpkg-deb", "--field", package, "Depends").stdout)
        self.call("dpkg-deb", "--extract", package, "root")
        self.check_tree(self.folder / "root/usr")

    def test_fetch_content(self):
        # Without the networks, which would take minutes more to build.
        consumer = self.build_consumer(f"-DBATTERYRUL_CHECKOUT={SOURCE}", "-DBATTERYRUL_TORCH=OFF")
        self.assertEqual(self.call(consumer, "cells.csv").stdout, "4 cells\n")


unittest.main()
