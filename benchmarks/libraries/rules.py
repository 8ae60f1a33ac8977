"""Textual rules that may plant a bug in C. They know nothing of any library or analyser."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

FREE = re.compile(r"\b\w*free\w*\s*\(", re.IGNORECASE)
ALLOCATION = re.compile(r"\b\w*alloc\w*\s*\(", re.IGNORECASE)
# What is assigned to, before an allocation and its cast.
TARGET = re.compile(r"((?:\w|->|\.)+)\s*=\s*(?:\([^()]*\)\s*)?$")
NOT_CODE = re.compile(
    r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|\'(?:\\.|[^\'\\\n])*\'|^[ \t]*#(?:\\\n|[^\n])*',
    re.DOTALL | re.MULTILINE,
)
# How many lines from a call its null check, or the last use before it, may lie.
REACH = 8


@dataclass(frozen=True)
class Edit:
    start: int
    end: int
    replacement: str

    def apply(self, text: str) -> str:
        return text[: self.start] + self.replacement + text[self.end :]


@dataclass(frozen=True)
class Call:
    start: int
    end: int
    arguments: list[tuple[int, int]]


def code_of(text: str) -> str:
    """Blanks comments, literals and directives, and keeps every offset."""
    return NOT_CODE.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), text)


def calls(pattern: re.Pattern[str], code: str) -> Iterator[Call]:
    for match in pattern.finditer(code):
        depth, start, arguments = 1, match.end(), []
        for at in range(match.end(), len(code)):
            depth += {"(": 1, ")": -1}.get(code[at], 0)
            if depth == 0 or (depth == 1 and code[at] == ","):
                arguments.append((start, at))
                start = at + 1
            if depth == 0:
                yield Call(match.start(), at + 1, arguments)
                break


def frees(code: str) -> Iterator[Call]:
    """The calls that are whole statements."""
    for call in calls(FREE, code):
        before = code[: call.start].rstrip()
        if code[call.end :].startswith(";") and before.endswith((";", "{", "}", ")", "else")):
            yield call


def allocations(code: str) -> Iterator[tuple[str, Call]]:
    for call in calls(ALLOCATION, code):
        if target := TARGET.search(code[max(0, call.start - 200) : call.start]):
            yield target[1], call


def dropped_free(text: str, code: str) -> Iterator[Edit]:
    for call in frees(code):
        yield Edit(call.start, call.end, "(void)0")


def doubled_free(text: str, code: str) -> Iterator[Edit]:
    for call in frees(code):
        statement = text[call.start : call.end + 1]
        yield Edit(call.start, call.end + 1, f"{{ {statement} {statement} }}")


def use_after_free(text: str, code: str) -> Iterator[Edit]:
    """Moves the block's nearest earlier line that names an argument to after the free."""
    for call in frees(code):
        start, end = code.rfind("\n", 0, call.start) + 1, code.find("\n", call.end) + 1
        names = "|".join(re.escape(code[a:b].strip()) for a, b in call.arguments)
        for line in reversed(code[:start].splitlines(keepends=True)[-REACH:]):
            start -= len(line)
            if "{" in line or "}" in line:
                break
            if line.rstrip().endswith(";") and re.search(rf"(?<![\w>.])({names})\b", line):
                middle = start + len(line)
                yield Edit(start, end, text[middle:end] + text[start:middle])
                break


def dropped_null_check(text: str, code: str) -> Iterator[Edit]:
    for target, call in allocations(code):
        name = re.escape(target)
        test = re.compile(rf"(?<![\w>.]){name}\s*==\s*\w*NULL\b|!\s*{name}(?![\w.]|->)")
        check = test.search(code, call.end)
        if check and code.count("\n", call.end, check.start()) <= REACH:
            yield Edit(check.start(), check.end(), "0")


def short_allocation(text: str, code: str) -> Iterator[Edit]:
    """Halves an argument. For one that is no number, the result does not compile."""
    for _, call in allocations(code):
        for start, end in call.arguments:
            if code[start:end].strip() != "1":
                yield Edit(start, end, f"({text[start:end]}) / 2")


RULES: dict[str, Callable[[str, str], Iterator[Edit]]] = {
    "dropped-free": dropped_free,
    "doubled-free": doubled_free,
    "use-after-free": use_after_free,
    "dropped-null-check": dropped_null_check,
    "short-allocation": short_allocation,
}
