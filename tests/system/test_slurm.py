"""A sweep on a real one-node Slurm, which the test starts on loopback."""

import json
import os
import signal
import socket
import subprocess
import time
import unittest

from support import PROGRAM, Case, records, require, skip

os.environ["PATH"] += ":/usr/sbin"
require("munged", "slurmctld", "slurmd", "sbatch")
if os.geteuid() != 0:
    skip("slurmd needs root")
if not os.path.isdir("/sys/fs/cgroup"):
    skip("slurmd needs cgroups, which a chroot lacks")


def free_ports(count):
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports


class Slurm(Case):
    def setUp(self):
        super().setUp()
        home = self.folder
        home.chmod(0o755)
        host = socket.gethostname().split(".")[0]
        controller_port, node_port = free_ports(2)
        settings = {
            "ClusterName": "test",
            "SlurmctldHost": f"{host}(127.0.0.1)",
            "SlurmctldPort": controller_port,
            "SlurmdPort": node_port,
            "CommunicationParameters": "NoInAddrAny,NoCtldInAddrAny",
            # A job that is requeued waits for its credential to expire.
            "AuthInfo": f"socket={home}/munge.socket,cred_expire=5",
            "SchedulerParameters": "sched_interval=1,batch_sched_delay=0",
            "SelectType": "select/cons_tres",
            "SelectTypeParameters": "CR_CPU",
            "ProctrackType": "proctrack/linuxproc",
            "SlurmdParameters": "config_overrides",
            "StateSaveLocation": home / "state",
            "SlurmdSpoolDir": home / "spool",
            "SlurmctldPidFile": home / "controller.pid",
            "SlurmdPidFile": home / "node.pid",
            "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=2",
            "PartitionName": "main Nodes=ALL Default=YES",
        }
        (home / "slurm.conf").write_text("".join(f"{k}={v}\n" for k, v in settings.items()))
        os.environ["SLURM_CONF"] = str(home / "slurm.conf")
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "munge.key").chmod(0o600)
        files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
        self.start("munged", "-F", "-f", *(f"--{k}={home}/munge.{v}" for k, v in files.items()))
        self.wait_until((home / "munge.socket").exists)
        self.start("slurmctld", "-D")
        self.start("slurmd", "-D")
        self.wait_until(lambda: "idle" in subprocess.getoutput("sinfo"))
        self.addCleanup(self.cancel_all)

    def start(self, *command):
        with open(self.folder / "daemons.log", "a") as log:
            daemon = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
        self.addCleanup(daemon.wait)
        self.addCleanup(daemon.send_signal, signal.SIGKILL)

    def wait_until(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            if time.monotonic() > deadline:
                self.fail("timed out:\n" + (self.folder / "daemons.log").read_text()[-3000:])
            time.sleep(0.05)

    def wait_for_the_queue(self):
        self.wait_until(lambda: not self.call("squeue", "--noheader").stdout)

    def cancel_all(self):
        self.call("scancel", "--user=root")
        self.wait_for_the_queue()

    def test_a_requeued_job_resumes_and_a_cancelled_one_is_named_and_then_finished(self):
        self.write_cells("abcdef")
        config = {"data": {"paths": ["cells.csv"]}, "train": {"epochs": 2000}}
        (self.folder / "config.json").write_text(json.dumps(config))
        (self.folder / "mine.json").write_text('{"config": "config.json", "seeds": [0, 1]}')
        out = self.folder / "on 100% of a cluster"
        submit = ["sweep", "mine.json", "--out", out, "--slurm"]
        array = self.batteryrul(*submit).stdout.split()[1]

        for task, action in enumerate([("scontrol", "requeue"), ("scancel",)]):
            self.wait_until(lambda task=task: any(out.glob(f"runs/*seed{task}/checkpoint.*")))
            self.call(*action, f"{array}_{task}")
        self.wait_for_the_queue()
        self.assertIn("resuming from the checkpoint", next(out.glob("jobs/*seed0.log")).read_text())
        self.assertIn("seed 1: it has not finished", (out / "gather.log").read_text())
        self.assertEqual(records((out / "mine.csv").read_text())[0]["seeds"], "1")

        self.assertIn("1 job to run, and 1 finished", self.batteryrul(*submit).stderr)
        self.wait_for_the_queue()
        self.assertIn("resuming from the checkpoint", next(out.glob("jobs/*seed1.log")).read_text())
        self.call(PROGRAM, "sweep", "mine.json", "--out", "unbroken")
        broken, unbroken = (
            records((folder / "mine.csv").read_text())[0]
            for folder in (out, self.folder / "unbroken")
        )
        self.assertEqual(broken["seeds"], "2")
        if '"device": "cpu"' in next(out.glob("runs/*/manifest.json")).read_text():
            self.assertEqual(broken, unbroken)


unittest.main()
