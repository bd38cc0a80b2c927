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

from support import PROGRAM, SOURCE, Case, require

require("parallel")
GUIDES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/guides/*.md"))]
PAGES = [*SOURCE.glob("*.md"), *SOURCE.glob("docs/**/*.md"), SOURCE / "data/README.md"]


def wording_of(output):
    """Of the first line. Figures differ from one processor to the next."""
    return re.sub(r"[\d.]+", "", output.partition("\n")[0]).split()


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(Case):
    def run_block(self, block):
        env = {**os.environ, "PATH": f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"}
        text = ""
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block[2]):
            output = self.call_on_terminal("bash", "-c", command, env=env).rstrip("\n")
            text += f"$ {command}\n{output}\n" if output else f"$ {command}\n"
            if not os.environ.get("BATTERYRUL_UPDATE_MANUAL"):
                self.assertEqual(wording_of(output), wording_of(shown), command)
        return block[1] + text + block[3]

    def test_the_commands_run_and_print_what_is_shown(self):
        for page in GUIDES:
            with self.subTest(page.name):
                self.setUp()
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

    def test_the_summary_agrees_with_the_full_results(self):
        self.call(sys.executable, SOURCE / "scripts/summarise_results.py", "--check")


unittest.main()
