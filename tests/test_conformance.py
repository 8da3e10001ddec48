"""POSIX programs behave as on Linux, with ample memory and while their pages are forced out."""
import re

import pytest

from machine import GUEST, run

PROGRAMS = sorted(GUEST.glob("conform_*.c"))


def check_every_case(source, *arguments, flags=""):
    result = run(source, *arguments, flags=flags)
    cases = re.findall(r"^CASE\((\w+)\)", source.read_text(), re.MULTILINE)
    assert cases
    assert sorted(result.out.splitlines()) == sorted(f"ok {case}" for case in cases)
    return result


@pytest.mark.parametrize("source", PROGRAMS, ids=lambda source: source.stem)
def test_with_ample_memory(source):
    check_every_case(source)


@pytest.mark.parametrize("source", PROGRAMS, ids=lambda source: source.stem)
def test_while_pages_are_forced_out(source):
    frames = 512 + 2 * 1024 * (source.stem == "conform_large_pages")  # two of them at a time
    result = check_every_case(source, "--squeeze", flags=f"frames={frames}")
    assert result.stats["swap_in_pages"] > 0
