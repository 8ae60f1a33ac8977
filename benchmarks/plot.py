#!/usr/bin/env python3
"""Draws how many tasks each tool solves within a time, as SVG on standard output.

    plot.py s2td=ours.tsv ESBMC=theirs.tsv > docs/solved.svg

Each file has the columns `status` and `seconds`; proved and refuted count as solved.
"""

import bisect
import csv
import math
import sys
from xml.sax.saxutils import escape

LEFT, RIGHT, TOP, BOTTOM = 60, 520, 20, 300
FIRST, LAST = 0.03, 10.0
COLOURS = ["#0969da", "#bc4c00", "#1a7f37", "#8250df"]


def times(path: str) -> list[float]:
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    solved = (row for row in rows if row["status"] in ("proved", "refuted"))
    return sorted(float(row["seconds"]) for row in solved)


def across(seconds: float) -> float:
    return LEFT + (RIGHT - LEFT) * math.log(seconds / FIRST) / math.log(LAST / FIRST)


def text(x: float, y: float, words: str, anchor: str, colour: str = "#333") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{escape(words)}</text>'


def main() -> None:
    pairs = [argument.split("=", 1) for argument in sys.argv[1:]]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise SystemExit(__doc__)
    tools = {name: times(path) for name, path in pairs}
    most = 200 * (max(map(len, tools.values())) // 200 + 1)

    def up(count: int) -> float:
        return BOTTOM - (BOTTOM - TOP) * count / most

    print('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 345">')
    print('<rect width="660" height="345" fill="#fff"/>')
    print('<g font-family="sans-serif" font-size="13">')
    for count in range(0, most + 1, 200):
        print(f'<path d="M{LEFT} {up(count):.0f}H{RIGHT}" stroke="#ddd"/>')
        print(text(LEFT - 8, up(count) + 4, str(count), "end"))
    for seconds in (0.03, 0.1, 0.3, 1, 3, 10):
        print(text(across(seconds), BOTTOM + 18, f"{seconds:g} s", "middle"))
    print(text(290, BOTTOM + 38, "tasks solved within this time each", "middle"))
    steps = [FIRST * (LAST / FIRST) ** (step / 80) for step in range(81)]
    for (name, solved), colour in zip(tools.items(), COLOURS, strict=False):
        points = (f"{across(s):.0f},{up(bisect.bisect(solved, s)):.0f}" for s in steps)
        line = f'fill="none" stroke="{colour}" stroke-width="2"'
        print(f'<polyline points="{" ".join(points)}" {line}/>')
        label = f"{name}: {len(solved)}"
        print(text(RIGHT + 8, up(len(solved)) + 4, label, "start", colour))
    print("</g></svg>")


if __name__ == "__main__":
    main()
