"""The HTML report, in headless Chromium."""

import csv
import re
import unittest
from collections import Counter
from html.parser import HTMLParser

from support import Case, require, skip

require("chromium")
try:
    from PIL import Image
except ImportError as missing:
    skip(missing)

HOSTILE = '</title></svg><script>document.write("RAN")</script><img src=x>&amp;'


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags = Counter()
        self.attributes = set()
        self.text = ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data + "\n"


class Report(Case):
    def chromium(self, *options):
        return self.call(
            "chromium",
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={self.folder / 'profile'}",
            "--window-size=1200,2400",
            *options,
            (self.folder / "report.html").as_uri(),
        )

    def colours(self, *options):
        self.chromium("--screenshot=shot.png", *options)
        with Image.open(self.folder / "shot.png") as shot:
            return Counter({colour: n for n, colour in shot.convert("RGB").getcolors(1 << 24)})

    def test_two_runs_show_side_by_side_in_light_dark_and_print(self):
        self.write_cells([HOSTILE] + [f"c{i}" for i in range(5)])
        self.train("<b>life", "train.epochs=5", "train.ensemble=1", config="fleet")
        self.train("steps", "task.target=soh", "task.horizon=5", "train.epochs=3")
        self.batteryrul("report", "<b>life", "steps", "--data", "cells.csv", "--out", "report.html")

        page = Page(self.chromium("--dump-dom").stdout)
        self.assertFalse({"script", "img", "link", "iframe"} & set(page.tags))
        self.assertFalse({"src", "href"} & page.attributes)
        for words in [
            HOSTILE + ": MAE",
            "Learning curves: rul",
            "<b>life, validation",
            "mean_life_left",
            "Running cells",
            "90% interval",
            "rul (cycles)",
            "Test error over life: rul",
            "Test error by forecast step: soh",
            "Fade of 6 cells",
            "resistance_ohm",
            "no rating is known",
            "task.horizon",
        ]:
            self.assertIn(words, page.text)

        light = self.colours()
        self.assertEqual(light.most_common(1)[0][0], (255, 255, 255))
        self.assertGreater(light[0x00, 0x72, 0xB2], 200)
        dark = self.colours("--blink-settings=preferredColorScheme=0")
        self.assertLess(sum(dark.most_common(1)[0][0]), 100)
        self.assertGreater(dark[0x56, 0xB4, 0xE9], 200)
        self.chromium("--print-to-pdf=page.pdf")
        self.assertGreater((self.folder / "page.pdf").read_bytes().count(b"/Type /Page\n"), 1)

    def test_running_cells_need_no_run(self):
        self.write_cells([HOSTILE, "b"])
        rows = "".join(f"{cycle},{2 - cycle / 200}\n" for cycle in range(30))
        (self.folder / "<i>young.csv").write_text("cycle,capacity_ah\n" + rows)
        self.batteryrul("report", "--data", "<i>young.csv", "--like", "cells.csv")
        page = Page(self.chromium("--dump-dom").stdout)
        self.assertFalse({"script", "img", "i"} & set(page.tags))
        for words in ["<i>young: ends at", "other cells", "forecast", "90% interval"]:
            self.assertIn(words, page.text)
        self.assertGreater(self.colours()[0x00, 0x72, 0xB2], 100)

    def test_an_assessment_keeps_users_text_and_every_warning(self):
        self.write_cells([HOSTILE, "b", "c"])
        rows = [["cell", "<i>maker"], [HOSTILE, HOSTILE], ["b", "x"], ["<i>planned", "x"]]
        with open(self.folder / "matrix.csv", "w", newline="") as file:
            csv.writer(file).writerows(rows)
        flags = ["--conditions", "matrix.csv", "--spec", 70, "--by", "<i>maker"]
        log = self.batteryrul("assess", "--data", "cells.csv", *flags, "--out", "report.html")
        page = Page(self.chromium("--dump-dom").stdout)
        self.assertFalse({"script", "img", "i"} & set(page.tags))
        warnings = re.findall("warning: (.*)", log.stderr)
        self.assertIn('no row for 1 cell: "c"', "".join(warnings))
        for words in [HOSTILE, "<i>planned", "1 has failed", "specification", "probability plot"]:
            self.assertIn(words, page.text)
        self.assertLess(page.text.index("1 has failed"), page.text.index("no row for 1 cell"))
        self.assertNotRegex(page.text[page.text.index("1 has failed") :], r"--[a-z]")

    def test_a_thousand_cells_stay_under_five_megabytes(self):
        self.write_cells([f"a_rather_long_name_of_cell_{i}" for i in range(1000)], shortest=100)
        self.train("run", "model.kind=ridge", "train.ensemble=1", "split.folds=2", config="fleet")
        self.batteryrul("report", "run", "--data", "cells.csv", "--out", "report.html")
        markup = (self.folder / "report.html").read_text()
        self.assertLess(len(markup.encode()), 5_000_000)
        self.assertGreater(Page(markup).tags["figure"], 1000)
        self.batteryrul("simulate", "--cells", 1000, "--cycles", 200, "--out", "running")
        self.batteryrul("assess", "--data", "running", "--spec", 300, "--out", "report.html")
        self.assertLess((self.folder / "report.html").stat().st_size, 5_000_000)

    def test_no_other_file_is_replaced(self):
        self.write_cells("abc")
        self.train("run", "model.kind=ridge")
        for name in ("run/manifest.json", "report.pdf"):
            refusal = self.batteryrul("report", "run", "--out", name, status=2)
            self.assertIn("but only .html", refusal.stderr)
        (self.folder / "notes").write_text("mine")
        refusal = self.batteryrul("report", "run", "--out", "notes", status=2)
        self.assertIn("would be replaced", refusal.stderr)


unittest.main()
