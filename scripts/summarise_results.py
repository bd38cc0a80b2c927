"""Writes the table and the chart of docs/results.md from the output of scripts/reproduce.

python3 scripts/summarise_results.py [--check]
python3 scripts/summarise_results.py RESULTS.md TABLE.csv   first keeps that output as a table
"""

import csv
import math
import re
import sys
from dataclasses import dataclass
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"

# What the summary calls it, then its experiment, variant and measure in the full tables.
HEADLINES = [
    ("HNEI, CNN-Transformer", "MSE of RUL", "70:30", "cnn_noise", "mse"),
    ("Convtrans", "RMSE in °C", "24 steps, 8:2", "convtrans", "window_rmse"),
    ("Partial charging", "RMSE of SOH", "mean of the cross-cell pairs", "partial_charging", "rmse"),
    ("TF-RULNet, B0005", "RMSE of SOH", "B0005", "tf_rulnet", "rmse"),
    ("Wavelet Transformer", "RMSE in Ah", "plain crossing", "wavelet_transformer", "rmse"),
]


@dataclass
class Headline:
    name: str
    measure: str
    paper: float
    ours: float
    untrained: float
    with_skip_path: str
    naive: float
    naive_name: str

    def verdict(self) -> str:
        reached = "Reached" if self.ours <= self.paper else "Not reached"
        if self.ours > 0.95 * self.untrained:
            reached += ", and training adds nothing"
        if self.ours < 0.95 * self.naive:
            return f"{reached}, and better than the naive rule."
        standing = "is better" if self.naive < 0.95 * self.ours else "does as well"
        return f"{reached}. The naive rule {standing}."


def keep_as_table(page: Path, table: Path) -> None:
    """Joins the Markdown tables of a sweep's page, each under the title that it had."""
    rows = []
    title = ""
    header: list[str] = []
    for line in page.read_text().replace("\\", "").splitlines():
        fields = [field.strip() for field in line.split("|")[1:-1]]
        if line.startswith("#"):
            title = line.lstrip("# ")
        elif "experiment" in fields:
            header = fields
        elif fields and fields[0].strip("-:"):
            rows.append({"table": title, **dict(zip(header, fields))})
    with table.open("w", newline="") as file:
        columns = list(dict.fromkeys(column for row in rows for column in row))
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def read_headlines() -> list[Headline]:
    table = csv.DictReader((DOCS / "results/papers-in-full.csv").read_text().splitlines())
    rows = {(row["experiment"], row["variant"], row["measure"]): row for row in table}
    headlines = []
    for name, measure, experiment, variant, column in HEADLINES:
        row = rows[experiment, variant, column]
        naive, naive_name = row["best naive"].split()
        ours = float(row["ours (range)"].split()[0])
        second = rows.get((experiment, f"{variant} with ridge skip path", column))
        with_skip_path = second["ours (range)"].split()[0] if second else ""
        figures = float(row["paper"]), ours, float(row["untrained"])
        headlines.append(
            Headline(name, measure, *figures, with_skip_path, float(naive), naive_name)
        )
    return headlines


def table_of(headlines: list[Headline]) -> str:
    lines = [
        "| Paper | Measure | Its figure | Ours | Untrained | With a skip path | Best naive | Verdict |",
        "| --- " * 8 + "|",
    ]
    for h in headlines:
        lines.append(
            f"| {h.name} | {h.measure} | {h.paper:g} | {h.ours:g} | {h.untrained:g} "
            f"| {h.with_skip_path} | {h.naive:g} (`{h.naive_name}`) | {h.verdict()} |"
        )
    return "\n".join(lines)


def chart_of(headlines: list[Headline]) -> str:
    def across(ratio: float) -> int:
        return round(270 + 105 * math.log2(ratio))

    def text(x: int, y: int, words: str, anchor: str = "middle", colour: str = "#1b1f24") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    bottom = 36 + 26 * len(headlines)
    marks = [text(330, 18, "● ours", colour="#0072b2")]
    marks.append(text(440, 18, "◆ best naive rule", colour="#d55e00"))
    for ratio in (0.5, 1, 2, 4, 8, 16):
        colour = "#1b1f24" if ratio == 1 else "#dde1e6"
        marks.append(f'<path d="M{across(ratio)} 28V{bottom}" stroke="{colour}"/>')
        marks.append(text(across(ratio), bottom + 16, "the paper" if ratio == 1 else f"{ratio}×"))
    for place, h in enumerate(headlines):
        y = 44 + 26 * place
        marks.append(text(155, y + 4, h.name, "end"))
        x = across(h.naive / h.paper)
        marks.append(f'<path d="M{x - 8} {y}l8-8 8 8-8 8z" fill="#d55e00"/>')
        marks.append(f'<circle cx="{across(h.ours / h.paper)}" cy="{y}" r="5" fill="#0072b2"/>')
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{bottom + 26}" '
        'font-family="sans-serif" font-size="13">\n<rect width="100%" height="100%" fill="#fff"/>'
    )
    return "\n".join([opening, *marks, "</svg>\n"])


def main() -> None:
    if len(sys.argv) == 3:
        keep_as_table(Path(sys.argv[1]), Path(sys.argv[2]))
    headlines = read_headlines()
    page = DOCS / "results.md"
    between_marks = r"(?s)(?<=<!-- summary -->\n).*(?=<!-- end of summary -->)"
    wanted = {
        page: re.sub(between_marks, f"\n{table_of(headlines)}\n\n", page.read_text()),
        DOCS / "results/papers.svg": chart_of(headlines),
    }
    for file, content in wanted.items():
        if sys.argv[1:] != ["--check"]:
            file.write_text(content)
        elif file.read_text() != content:
            sys.exit(f"{file} is out of date; run scripts/summarise_results.py")


if __name__ == "__main__":
    main()
