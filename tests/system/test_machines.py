"""Machines that this one is not, by stand-ins for NVIDIA's driver, Slurm and the package tools."""

import os
import re
import shutil
import unittest

from support import PROGRAM, SOURCE, Case

DRIVER = """
#include <string.h>
int cuDriverGetVersion(int* version) { *version = 12040; return 0; }
int cuInit(unsigned flags) { return STATUS; }
int cuGetErrorString(int status, const char** words) { *words = "no device"; return 0; }
int cuDeviceGetCount(int* count) { *count = 1; return 0; }
int cuDeviceGet(int* device, int index) { *device = index; return 0; }
int cuDeviceGetName(char* name, int size, int device) { strcpy(name, "Stand-in V100"); return 0; }
int cuDeviceGetAttribute(int* value, int which, int device) { *value = 7 * (which == 75); return 0; }
"""


class Machines(Case):
    def setUp(self):
        super().setUp()
        (self.folder / "bin").mkdir()
        self.env = {k: v for k, v in os.environ.items() if not k.lower().startswith("batteryrul")}
        self.env["PATH"] = f"{self.folder / 'bin'}:{os.environ['PATH']}"
        for name in ("LIBTORCH_ROOT", "MAMBA_EXE", "CONDA_EXE"):
            self.env.pop(name, None)

    def stand_in(self, name, body, folder="bin"):
        path = self.folder / folder / name
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)

    def test_the_wheel_suits_the_driver_and_the_cards(self):
        for report, wanted in [
            ("580.65.06, 8.6", "torch==2.11.0"),
            ("580.65.06, 8.0\n580.65.06, 7.0", "torch==2.10.0"),
            ("535.183.01, 8.9\n535.183.01, 6.1", "torch==2.7.1"),
            ("570.124.06, 12.0", "torch==2.10.0"),
            ("NVIDIA-SMI has failed", "torch==2.10.0"),
        ]:
            self.stand_in("nvidia-smi", f"echo '{report}'")
            chosen = self.call(SOURCE / "scripts/torch-wheel", env=self.env)
            self.assertEqual(chosen.stdout.strip(), wanted, report)
        self.stand_in("nvidia-smi", "echo '470.256.02, 3.7'")
        self.assertIn("driver 470", self.call(SOURCE / "scripts/torch-wheel", env=self.env).stderr)

    def test_a_wheel_is_replaced_when_another_is_asked_for(self):
        self.stand_in("python3", "true")
        self.stand_in("nvidia-smi", "false")
        (self.folder / "wheel.python/bin").mkdir(parents=True)
        unpack = "mkdir -p wheel.part/torch/include/ATen wheel.part/torch/include/c10/macros"
        self.stand_in(
            "pip", f'for last; do :; done; echo "$last" >>asked; {unpack}', "wheel.python/bin"
        )
        for wheel in ("torch==2.8.0", "torch==2.8.0", "", "torch==2.9.0"):
            env = {**self.env, "BATTERYRUL_TORCH_WHEEL": wheel}
            self.call(SOURCE / "scripts/torch-wheel", "wheel", env=env)
        self.assertEqual((self.folder / "asked").read_text(), "torch==2.8.0\ntorch==2.9.0\n")

    def test_the_route_suits_the_machine(self):
        (self.folder / "scripts").mkdir()
        script = (
            f"source {SOURCE}/scripts/route.sh; build_folder=b; choose_route build; echo $route"
        )
        for configures, may_install, lacking, wanted in [
            ("true", "true", "", "present"),
            ("false", "true", "", "apt"),
            ("false", "true", "libtorch-dev", "wheel"),
            ("false", "true", "libtorch-dev libonnx-dev", "conda"),
            ("false", "false", "", "conda"),
        ]:
            self.stand_in("cmake", configures)
            answers = f"case $1 in --allowed) {may_install};; *) echo {lacking};; esac"
            self.stand_in("install-packages", answers, "scripts")
            self.assertEqual(self.call("bash", "-c", script, env=self.env).stdout.strip(), wanted)

    def test_without_conda_it_says_how_to_get_one(self):
        script = f"PATH=; source {SOURCE}/scripts/route.sh; make_conda_environment"
        refused = self.call("bash", "-c", script, env=self.env, status=1)
        self.assertIn("micromamba is one file and needs no root", refused.stderr)

    @unittest.skipUnless(shutil.which("gcc"), "gcc is not installed")
    def test_doctor_says_why_no_gpu_is_usable(self):
        if ", for the CPU alone" not in self.batteryrul("doctor").stdout:
            self.skipTest("this LibTorch would call the stand-in too")
        (self.folder / "driver.c").write_text(DRIVER)
        env = {**self.env, "LD_LIBRARY_PATH": str(self.folder), "CUDA_VISIBLE_DEVICES": "9"}
        for status, wanted in [
            (0, "GPU 0: Stand-in V100, compute capability 7.0"),
            (100, 'no device (error 100); CUDA_VISIBLE_DEVICES is "9"'),
        ]:
            self.call("gcc", "-shared", f"-DSTATUS={status}", "driver.c", "-o", "libcuda.so.1")
            report = " ".join(self.call(PROGRAM, "doctor", env=env).stdout.split())
            self.assertIn(wanted, report)
            self.assertIn("runs up to CUDA 12.4", report)
            self.assertIn("LibTorch has no CUDA", report)

    def test_the_gather_job_takes_no_gpu_and_the_array_is_limited(self):
        self.stand_in("sbatch", 'echo "$@" >>submitted; echo 7')
        self.write_cells("abcdef")
        (self.folder / "config.json").write_text('{"data": {"paths": ["cells.csv"]}}')
        (self.folder / "mine.json").write_text('{"config": "config.json", "seeds": [0, 1, 2]}')
        self.call(
            PROGRAM, "sweep", "mine.json", "--slurm", "--jobs", 2, "--sbatch=--gres=gpu:1",
            "--sbatch=--account=lab", "--sbatch-gather=--partition=short", env=self.env,
        )  # fmt: skip
        array, gather = map(str.split, (self.folder / "submitted").read_text().splitlines())
        self.assertLessEqual({"--array=0-2%2", "--gres=gpu:1", "--account=lab"}, set(array))
        self.assertLessEqual({"--account=lab", "--partition=short"}, set(gather))
        self.assertNotIn("--gres=gpu:1", gather)
        self.assertNotIn("--partition=short", array)

    def test_cores_by_gpu_take_the_place_of_cores_by_task(self):
        self.stand_in("sbatch", 'echo "$@" >>submitted; echo 7')
        self.write_cells("abcdef")
        (self.folder / "config.json").write_text('{"data": {"paths": ["cells.csv"]}}')
        (self.folder / "mine.json").write_text('{"config": "config.json", "seeds": [0]}')
        for option in ("--time=5", "--cpus-per-gpu=4"):
            self.call(PROGRAM, "sweep", "mine.json", "--slurm", f"--sbatch={option}", env=self.env)
        usual, _, by_gpu, _ = (self.folder / "submitted").read_text().splitlines()
        self.assertIn("--cpus-per-task=1", usual)
        self.assertIn("--cpus-per-gpu=4", by_gpu)
        self.assertNotIn("--cpus-per-task", by_gpu)

    def test_a_job_takes_the_gpu_that_it_was_granted_and_a_refusal_names_the_array(self):
        self.stand_in("sbatch", 'case "$*" in *gather*) exit 1;; esac; echo 4711')
        self.write_cells("abcdef")
        (self.folder / "config.json").write_text('{"data": {"paths": ["cells.csv"]}}')
        (self.folder / "mine.json").write_text('{"config": "config.json", "seeds": [0]}')
        refusal = self.call(PROGRAM, "sweep", "mine.json", "--slurm", env=self.env, status=1)
        self.assertIn("as array 4711", refusal.stderr)
        jobs = self.folder / "runs/sweep/jobs"
        script = re.sub("program=.*", "program=echo", next(jobs.glob("job-*.sh")).read_text())
        for granted, device in (({}, "cpu"), ({"SLURM_JOB_GPUS": "0"}, "cuda")):
            self.call("bash", "-c", script, "script", "job", env={**self.env, **granted})
            self.assertIn(f"--device {device}", (jobs / "job.log").read_text())

    def test_commands_that_train_nothing_load_no_libtorch(self):
        self.write_cells("abcdef")
        self.train("run", "train.epochs=1")

        def loads_libtorch(*arguments):
            env = {**self.env, "LD_DEBUG": "files"}
            return "libtorch" in self.call(PROGRAM, *arguments, env=env).stderr

        self.assertTrue(loads_libtorch("export", "run", "--out", "run.onnx"))
        for command in (
            "--help",
            "inspect cells.csv",
            "prepare cells.csv --out p.csv",
            "predict run --data cells.csv",
            "eval run",
            "report run",
        ):
            self.assertFalse(loads_libtorch(*command.split()), command)


unittest.main()
