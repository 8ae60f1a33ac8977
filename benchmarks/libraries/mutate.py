#!/usr/bin/env python3
"""Plants bugs in four real libraries, one in each copy.

The rules take turns, and the seed orders each rule's sites. A mutant is kept only if it
compiles and AddressSanitizer stops the library's driver, which the original passes.
"""

import argparse
import difflib
import itertools
import json
import os
import random
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import corpus
from corpus import Library
from rules import RULES, Edit, code_of

VERSION = 1
DRIVERS = Path(__file__).resolve().parent / "drivers"
CLANG = [corpus.CLANG, "-w", "-fsanitize=address", "-Wno-implicit-function-declaration"]
# A stale pointer in a dead frame must not hide a leak.
SANITIZER = {"ASAN_OPTIONS": "symbolize=0", "LSAN_OPTIONS": "use_stacks=0:use_registers=0"}


@dataclass(frozen=True)
class Candidate:
    library: Library
    file: str
    edit: Edit


class Native:
    """A library and its driver, built with AddressSanitizer."""

    def __init__(self, library: Library, work: Path, scratch: Path) -> None:
        self.library, self.folder = library, work / library.name
        self.scratch = scratch / library.name
        self.scratch.mkdir()
        # The parts of a unit that only includes others are compiled one by one.
        self.files = []
        for unit in library.unit_paths():
            text = self.read(unit)
            parts = re.findall(r'^#include "(?:\./)?(\w+\.c)"', text, re.MULTILINE)
            self.files += [unit] if code_of(text).strip() else [f"src/{it}" for it in parts]
        others = [DRIVERS / f"{library.name}.c", DRIVERS / "main.c", work / "grammar/parser.c"]
        self.objects = {}
        for index, file in enumerate([*self.files, *map(str, others)]):
            self.objects[file] = self.scratch / f"{index}.o"
            self.compile(self.folder / file, self.objects[file]).check_returncode()
        passed = self.run(list(self.objects.values()))
        if passed.returncode != 0:
            raise SystemExit(f"the driver fails on unchanged {library.name}:\n{passed.stderr}")

    def read(self, file: str) -> str:
        return (self.folder / file).read_text("latin-1")

    def compile(self, source: Path, output: Path) -> subprocess.CompletedProcess[bytes]:
        command = [*CLANG, *self.library.flags.split(), "-c", str(source), "-o", str(output)]
        return subprocess.run(command, cwd=self.folder, capture_output=True, check=False)

    def run(self, objects: list[Path]) -> subprocess.CompletedProcess[str]:
        program = self.scratch / "driver"
        link = [*CLANG, "-Wl,--wrap=malloc,--wrap=calloc", *map(str, objects)]
        subprocess.run([*link, "-o", str(program)], check=True)
        return subprocess.run(
            program,
            cwd=self.scratch,
            env=os.environ | SANITIZER,
            capture_output=True,
            text=True,
            check=False,
            timeout=120,
        )

    def symptom(self, file: str, text: str) -> str | None:
        """What the sanitizer says with `text` in the place of `file`."""
        source, output = self.scratch / "mutant.c", self.scratch / "mutant.o"
        source.write_text(text, "latin-1")
        if self.compile(source, output).returncode != 0:
            return None
        try:
            report = self.run(list((self.objects | {file: output}).values())).stderr
        except subprocess.TimeoutExpired:
            return None
        found = re.search(r"ERROR: \w+Sanitizer: (.*?)(?: on |:|\n)", report)
        return found[1] if found else None


def confirmed(
    rule: str, natives: dict[Library, Native], seed: int
) -> Iterator[tuple[str, Candidate, str]]:
    candidates = []
    for library, native in natives.items():
        for file in native.files:
            text = native.read(file)
            candidates += [Candidate(library, file, it) for it in RULES[rule](text, code_of(text))]
    random.Random(f"{seed} {rule}").shuffle(candidates)
    for candidate in candidates:
        native = natives[candidate.library]
        mutated = candidate.edit.apply(native.read(candidate.file))
        if symptom := native.symptom(candidate.file, mutated):
            yield rule, candidate, symptom


def write(folder: Path, native: Native, rule: str, candidate: Candidate, symptom: str) -> None:
    file, original = candidate.file, native.read(candidate.file)
    mutated = candidate.edit.apply(original)
    shutil.copytree(native.folder, folder)
    (folder / file).write_text(mutated, "latin-1")
    diff = difflib.unified_diff(original.splitlines(True), mutated.splitlines(True), file, file)
    (folder / "mutant.diff").write_text("".join(diff))
    line = original.count("\n", 0, candidate.edit.start) + 1
    facts = {"library": native.library.name, "file": file, "line": line, "rule": rule}
    (folder / "mutant.json").write_text(json.dumps({"version": VERSION, **facts}))
    print(f"{folder.name} {rule:18} {native.library.name}/{file}:{line}: {symptom}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=Path("target/libraries"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=40)
    args = parser.parse_args()
    work = args.work.resolve()
    corpus.fetch(work)
    if (work / "mutants").exists():
        raise SystemExit(f"{work}/mutants exists; remove it to make new mutants")
    with tempfile.TemporaryDirectory() as scratch:
        natives = {it: Native(it, work, Path(scratch)) for it in corpus.LIBRARIES}
        rounds = itertools.zip_longest(*(confirmed(rule, natives, args.seed) for rule in RULES))
        mutants = (mutant for turns in rounds for mutant in turns if mutant)
        for number, (rule, candidate, symptom) in zip(range(1, args.count + 1), mutants):
            folder = work / "mutants" / f"{number:02}"
            write(folder, natives[candidate.library], rule, candidate, symptom)


if __name__ == "__main__":
    main()
