#!/usr/bin/env python3
"""Gives the mutants of mutate.py to s2td and to `clang --analyze`.

Each tool looks at the functions of the mutated file, before and after the change. A mutant
is found if a new alarm is of a sort that its rule causes. Any other new alarm is false.
Alarms on unchanged code are listed, to be read.
"""

import argparse
import hashlib
import json
import re
import subprocess
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import corpus
from corpus import Library
from mutate import VERSION

FREED = r"double-free|use-after-free|released memory|after it is (freed|released)"
# s2td's kinds and clang's messages.
EFFECTS = {
    "dropped-free": r"leak",
    "doubled-free": FREED,
    "use-after-free": FREED,
    "dropped-null-check": r"null",
    "short-allocation": r"out.of.bound|overflow|sizeof",
}


class Alarm(NamedTuple):
    """It has no line number, since a mutation may move lines."""

    what: str
    code: str


Tool = Callable[[Path, Library, str], list[Alarm]]


def s2td(program: Path, folder: Path, library: Library, file: str) -> list[Alarm]:
    command = [str(program), "scan", ".", "--quiet", "--format=json", f"--include=./{file}"]
    run = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False)
    if run.returncode not in (0, 1):
        raise SystemExit(f"s2td ended with status {run.returncode} in {folder}")
    findings = json.loads(run.stdout)["findings"]
    return [Alarm(it["kind"], it["location"].get("source", "").strip()) for it in findings]


def clang(folder: Path, library: Library, file: str) -> list[Alarm]:
    command = [corpus.CLANG, "--analyze", "--analyzer-output", "text", *library.flags.split()]
    command += ["-Wno-implicit-function-declaration", file]
    # The analyser takes minutes, and is the same from one comparison to the next.
    key = hashlib.sha256(repr(command).encode() + (folder / file).read_bytes()).hexdigest()
    log = folder / f"clang-{key[:16]}.log"
    if not log.exists():
        log.write_bytes(subprocess.check_output(command, cwd=folder, stderr=subprocess.STDOUT))
    warning = r"^(\S+):(\d+):\d+: warning: (.* \[(?!deadcode)\w+\.[\w.]+\])$"
    return [
        Alarm(message, (folder / path).read_text("latin-1").split("\n")[int(line) - 1].strip())
        for path, line, message in re.findall(warning, log.read_text("latin-1"), re.MULTILINE)
    ]


def compare(name: str, tool: Tool, work: Path, folders: list[Path]) -> None:
    libraries = {library.name: library for library in corpus.LIBRARIES}
    unchanged: dict[str, list[Alarm]] = {}
    planted: Counter[str] = Counter()
    found: Counter[str] = Counter()
    false = 0
    for folder in folders:
        mutant = json.loads((folder / "mutant.json").read_text())
        if mutant["version"] != VERSION:
            raise SystemExit(f"{folder} is of another version of mutate.py")
        library, file, rule = libraries[mutant["library"]], mutant["file"], mutant["rule"]
        place = f"{library.name}/{file}"
        unchanged[place] = tool(work / library.name, library, file)
        new = Counter(tool(folder, library, file)) - Counter(unchanged[place])
        stray = [it for it in new if not re.search(EFFECTS[rule], it.what, re.IGNORECASE)]
        is_found = len(new) > len(stray)
        planted[rule] += 1
        found[rule] += is_found
        false += len(stray)
        result = "found " if is_found else "missed"
        print(f"{name} {result} {folder.name} {rule:18} {place}:{mutant['line']}", flush=True)
        for alarm in new:
            print(f"    {'false alarm' if alarm in stray else 'by'}: {alarm.what}: {alarm.code}")
    for place, alarms in sorted(unchanged.items()):
        for alarm in alarms:
            print(f"{name} on unchanged {place}: {alarm.what}: {alarm.code}")
    print(f"\n{name}: {found.total()} of {planted.total()} found")
    for rule, count in planted.items():
        print(f"  {rule:18} {found[rule]} of {count}")
    old = sum(map(len, unchanged.values()))
    print(f"  {false} false alarms on mutants, {old} alarms on the unchanged files\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=Path("target/libraries"))
    parser.add_argument("--s2td", type=Path, default=Path("target/release/s2td"))
    parser.add_argument("--tool", choices=["s2td", "clang"], help="by default both")
    parser.add_argument("numbers", nargs="*", type=int, help="the mutants; by default all")
    args = parser.parse_args()
    work = args.work.resolve()
    folders = sorted((work / "mutants").glob("[0-9]*"))
    folders = [it for it in folders if not args.numbers or int(it.name) in args.numbers]
    if not folders:
        raise SystemExit(f"{work}/mutants has no such mutants; run mutate.py first")
    tools: dict[str, Tool] = {"s2td": partial(s2td, args.s2td.resolve()), "clang": clang}
    for name, tool in tools.items():
        if args.tool in (None, name):
            compare(name, cache(tool), work, folders)


if __name__ == "__main__":
    main()
