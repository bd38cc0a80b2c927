"""`doctor --gpu-test`, with LibTorch's plain path on the CPU standing in for a GPU."""

import os
import shutil
import unittest

from support import PROGRAM, Case, records

MODELS = (
    "encoder cnn_transformer simsiam convtrans partial_charging tf_rulnet wavelet_transformer life"
).split()

# LibTorch multiplies through BLAS, and our own kernels do not.
FAULTY_BLAS = """
#include <dlfcn.h>
#include <stdlib.h>
typedef void Product(void*, void*, void*, void*, void*, float*, void*, void*, void*, void*, void*,
                     void*, void*);
void sgemm_(void* s, void* t, void* m, void* n, void* k, float* alpha, void* a, void* lda, void* b,
            void* ldb, void* beta, void* c, void* ldc) {
  static Product* real;
  if (!real) real = (Product*)dlsym(dlopen("libblas.so.3", RTLD_LAZY), "sgemm_");
  float wrong = *alpha * (1.1f + 0.01f * drand48());
  real(s, t, m, n, k, &wrong, a, lda, b, ldb, beta, c, ldc);
}
"""


class GpuTest(Case):
    def run_test(self, status, **variables):
        (self.folder / "tmp").mkdir()
        env = {**os.environ, "TMPDIR": str(self.folder / "tmp"), **variables}
        words = "doctor --gpu-test --device cpu --format csv".split()
        done = self.call(PROGRAM, *words, env=env, status=status)
        self.assertEqual(list((self.folder / "tmp").iterdir()), [])
        return {row["check"]: row for row in records(done.stdout)}, done.stderr

    def test_a_sound_device_passes_every_check(self):
        rows, _ = self.run_test(0)
        self.assertEqual({row["result"] for row in rows.values()}, {"ok"})
        for model in MODELS:
            # Two ways to compute never agree to the bit.
            self.assertGreater(float(rows[model]["predictions"]), 0, model)
            self.assertGreater(float(rows[model]["step_ms"]), 0, model)
        for check in ("repeat", "kill and resume", "sweep of 4 at once"):
            self.assertEqual(float(rows[check]["predictions"]), 0, check)

    @unittest.skipUnless(shutil.which("gcc"), "gcc is not installed")
    def test_a_device_that_multiplies_wrongly_fails_every_check(self):
        linked = self.call("ldd", PROGRAM.with_name("batteryrul-engine.so")).stdout
        if "libblas.so.3 => /lib" not in linked or "libtorch_cpu.so.1.13" not in linked:
            self.skipTest("only Debian's LibTorch takes the system's BLAS")
        (self.folder / "blas.c").write_text(FAULTY_BLAS)
        self.call("gcc", "-shared", "-fPIC", "blas.c", "-o", "faulty.so")
        rows, log = self.run_test(1, LD_PRELOAD=str(self.folder / "faulty.so"))
        self.assertEqual([check for check, row in rows.items() if row["result"] == "ok"], [])
        self.assertIn("13 of 13 checks failed", log)

    def test_it_fails_where_there_is_no_gpu(self):
        env = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
        refusal = self.call(PROGRAM, "doctor", "--gpu-test", env=env, status=1)
        self.assertIn("there is no GPU to test", refusal.stderr)


unittest.main()
