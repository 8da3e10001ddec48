"""What a lab is, and the list of them."""
import importlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from launcher.project import Refusal, did_you_mean

from ..cuts import Cut
from ..trials import Trial

NAMES = ("walk", "lazy", "cow", "clock", "swap", "mmap", "thrashing", "contest", "hunt")


@dataclass(frozen=True)
class Check:
    name: str
    points: int
    expected: str
    trial: Trial
    needs: Sequence[str] = ()  # earlier checks, without which this one is passed over


@dataclass(frozen=True)
class Lab:
    name: str
    summary: str
    checks: Sequence[Check]
    cuts: Sequence[Cut] = ()
    also_edited: Sequence[str] = ()
    added: Mapping[str, str] = field(default_factory=dict)  # new files, with their text
    withheld: Sequence[str] = ()  # files that would give the answer away
    leaderboard: str = ""  # the name of its first column, if it has one

    @property
    def files(self) -> list[str]:
        """What the student edits, and all that the grader takes."""
        return sorted({*(cut.file for cut in self.cuts), *self.also_edited, *self.added})


def find(name: str) -> Lab:
    if name not in NAMES:
        raise Refusal(f"there is no lab {name!r}{did_you_mean(name, NAMES)}; "
                      f"the labs are {', '.join(NAMES)}")
    lab: Lab = importlib.import_module(f".{name}", __package__).LAB
    return lab
