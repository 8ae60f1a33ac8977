#!/usr/bin/env python3
"""Scans four real libraries, cold and warm, and prints the figures of docs/scan.md."""

import argparse
import json
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import corpus


def tree_bytes(pid: int) -> int:
    """The memory of a process and its descendants, with shared pages counted once."""
    try:
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        children = [int(child) for it in lists for child in it.read_text().split()]
    except OSError:
        return 0
    own = sum(int(line.split()[1]) for line in lines if line.startswith("Pss:"))
    return own * 1024 + sum(map(tree_bytes, children))


def run(command: list[str], folder: Path, output: Path) -> tuple[float, int]:
    """The seconds and the peak megabytes of a scan."""
    start, peak = time.monotonic(), 0
    with output.open("w") as file:
        process = subprocess.Popen([*command, "-q", "--format=json"], cwd=folder, stdout=file)
    while process.poll() is None:
        peak = max(peak, tree_bytes(process.pid))
        time.sleep(0.05)
    if process.returncode not in (0, 1):
        raise SystemExit(f"{command} ended with status {process.returncode} in {folder}")
    return time.monotonic() - start, peak // 10**6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=Path("target/libraries"))
    parser.add_argument("--s2td", type=Path, default=Path("target/release/s2td"))
    parser.add_argument("--cargo", action="store_true", help="use `cargo s2td` on all four")
    parser.add_argument("names", nargs="*", help="the libraries to scan; by default all")
    args = parser.parse_args()
    work, s2td = args.work.resolve(), args.s2td.resolve()
    corpus.fetch(work)
    names = args.names or [library.name for library in corpus.LIBRARIES]
    scans = {name: [str(s2td), "scan", "."] for name in names}
    if args.cargo:
        scans = {"app": [str(s2td.with_name("cargo-s2td"))]}
    print("| library | functions | proved | bug | undecided | findings | time | memory | rerun |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    total: Counter[str] = Counter()
    reasons: Counter[str] = Counter()
    for name, command in scans.items():
        output = work / f"{name}.json"
        with tempfile.TemporaryDirectory() as cache:
            cached = [*command, f"--cache-dir={cache}"]
            seconds, megabytes = run(cached, work / name, output)
            rerun, _ = run(cached, work / name, output)
        report = json.loads(output.read_text())
        if report["failures"]:
            raise SystemExit(f"{name}: {report['failures']}")
        counts = Counter(function["status"] for function in report["functions"])
        total += counts
        reasons.update(it["reason"] for it in report["functions"] if "reason" in it)
        print(
            f"| {name} | {counts.total()} | {counts['proved']} | {counts['bug']} "
            f"| {counts['undecided']} | {len(report['findings'])} | {seconds:.1f} s "
            f"| {megabytes} MB | {rerun:.1f} s |",
            flush=True,
        )
    print(f"\n{total['proved']} of {total.total()} proved. Commonest reasons for undecided:")
    for reason, count in reasons.most_common(8):
        print(f"{count:6}  {reason}")
    print(f"\nTo read the findings: s2td merge {work}/NAME.json")


if __name__ == "__main__":
    main()
