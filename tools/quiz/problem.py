"""What every kind of problem is made with."""
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from launcher.project import Refusal

T = TypeVar("T")
ATTEMPTS = 500


@dataclass
class Problem:
    facts: dict[str, Any]  # what the question gives, for a program to read
    question: list[str]  # paragraphs; one that starts with a space is printed as it is
    answer: dict[str, Any]
    solution: list[str]  # the answer, in words
    command: list[str]  # the arguments with which `quire sim` shows the working


class Dice:
    """Made from SHA-256, since Python does not promise that its `random` will stay the same."""

    def __init__(self, name: str) -> None:
        self.name, self.rolls = name, 0

    def between(self, low: int, high: int) -> int:
        """Both ends are included."""
        self.rolls += 1
        digest = hashlib.sha256(f"{self.name} {self.rolls}".encode()).digest()
        return low + int.from_bytes(digest, "big") % (high - low + 1)

    def pick(self, choices: Sequence[T]) -> T:
        return choices[self.between(0, len(choices) - 1)]

    def deal(self, choices: Iterable[T], count: int) -> list[T]:
        """COUNT different ones, in any order."""
        pack = list(choices)
        return [pack.pop(self.between(0, len(pack) - 1)) for _ in range(count)]

    def string(self, pages: Sequence[int], length: int) -> list[int]:
        """References with some locality, and no page twice in a row."""
        references: list[int] = []
        while len(references) < length:
            is_reuse = len(references) > 2 and self.between(1, 3) == 1
            page = self.pick(references[-4:] if is_reuse else pages)
            if references[-1:] != [page]:
                references.append(page)
        return references


def attempts() -> Iterator[int]:
    """For a loop that draws until it has a problem worth doing, which takes a few turns."""
    yield from range(ATTEMPTS)
    raise Refusal("no problem could be made: has a policy in mm/policy/ been changed?")


def spaced(items: Iterable[object]) -> str:
    return " ".join(map(str, items))


def listed(items: Iterable[object]) -> str:
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last


def columns(rows: dict[str, Sequence[object]]) -> str:
    """A small table, with a label before each row."""
    width = max(len(str(cell)) for row in rows.values() for cell in row)
    label_width = max(map(len, rows))
    return "\n".join(f"    {label:{label_width}}" + "".join(f"  {cell!s:>{width}}" for cell in row)
                     for label, row in rows.items())
