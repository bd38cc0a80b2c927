"""Runs the commands that the README and the guides show, and checks the manual's links.

A `console` block is run, in one folder for each page. An `sh` block needs the network, a GPU or a
build, so only its scripts and flags are checked. With BATTERYRUL_UPDATE_MANUAL=1, the real output
is written into the pages.
"""

import os
import re
import shlex
import sys
import unittest

from support import PROGRAM, SOURCE, Case

GUIDES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/guides/*.md"))]
PAGES = [*SOURCE.glob("*.md"), *SOURCE.glob("docs/**/*.md"), SOURCE / "data/README.md"]


NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def parts_of(output):
    """The words and the numbers. Columns are padded to fit the numbers, so blanks do not count."""
    # A trial's last number is its time, and a close race with a naive answer may go either way.
    output = re.sub(r"(?m)^( *\d+ +finished .*) [\d.]+ *$", r"\1", output)
    output = output.replace("did not beat", "beat")
    return NUMBER.sub("#", output).split(), [float(text) for text in NUMBER.findall(output)]


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(Case):
    def assert_alike(self, command, output, shown):
        (words, numbers), (shown_words, shown_numbers) = parts_of(output), parts_of(shown)
        self.assertEqual(words, shown_words, command)
        # Processors round differently, and a training carries that on as another seed would.
        tolerance = 0.4 if self.has_trained else 0.01
        for number, expected in zip(numbers, shown_numbers, strict=True):
            self.assertAlmostEqual(number, expected, delta=tolerance * abs(expected), msg=command)

    def run_block(self, block):
        env = {**os.environ, "PATH": f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"}
        text = ""
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block[2]):
            self.has_trained |= bool(re.search(r"batteryrul (train|tune|sweep)", command))
            output = self.call_on_terminal("bash", "-c", command, env=env).rstrip("\n")
            text += f"$ {command}\n{output}\n" if output else f"$ {command}\n"
            if not os.environ.get("BATTERYRUL_UPDATE_MANUAL"):
                self.assert_alike(command, output, shown)
        return block[1] + text + block[3]

    def test_the_commands_run_and_print_what_is_shown(self):
        for page in GUIDES:
            with self.subTest(page.name):
                self.setUp()
                self.has_trained = False
                text, blocks = re.subn(
                    r"(?s)(```console\n)(.*?)(```)", self.run_block, page.read_text()
                )
                self.assertTrue(blocks or "```sh" in text)
                if os.environ.get("BATTERYRUL_UPDATE_MANUAL"):
                    page.write_text(text)

    def test_the_other_commands_name_real_scripts_and_flags(self):
        for page in PAGES:
            for block in re.findall(r"(?s)```sh\n(.*?)```", page.read_text()):
                for line in block.splitlines():
                    words = shlex.split(line, comments=True)
                    for word in words:
                        if re.match("(scripts|bench|tests)/", word):
                            self.assertTrue((SOURCE / word).exists(), line)
                    if words and words[0].endswith("batteryrul"):
                        known = self.batteryrul(words[1], "--help").stdout
                        for flag in re.findall(r" (--[a-z-]+)", line):
                            self.assertRegex(known, flag + r"\b", line)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page}: {path}")
                if anchor:
                    self.assertIn(anchor, anchors_of(target), page)

    def test_the_packages_name_the_programs_version(self):
        version = re.search(r"\d+\.\d+\.\d+", self.batteryrul("--version").stdout)[0]
        self.assertIn(f'"batteryrul-train=={version}"', (SOURCE / "pyproject.toml").read_text())
        self.assertIn(f"version: {version}\n", (SOURCE / "packaging/conda/recipe.yaml").read_text())

    def test_the_summary_agrees_with_the_full_results(self):
        self.call(sys.executable, SOURCE / "scripts/summarise_results.py", "--check")


unittest.main()
