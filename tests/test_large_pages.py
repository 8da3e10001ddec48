"""Finding room for large pages, and seeing them. conform_large_pages.c has the calls."""
import re

import pytest

from machine import GUEST, run
from rig import program, run_cases
from test_debug import debug, number


@pytest.mark.parametrize("options", ["", "policy=clock alloc=equal pageout=off"])
def test_room_is_made_in_a_full_memory(options):
    run_cases("large_pages", "room_is_made_in_a_full_memory", "the_frames_are_consecutive",
              flags=f"--mem 24M {options}", timeout=200)


def test_they_count_against_frames():
    result = run_cases("large_pages", "they_count_against_the_limit", flags="frames=2400")
    assert 2048 < result.stats["frames_peak"] <= 2400


def test_without_swap_pages_move_aside_or_the_call_fails():
    result = run_cases("large_pages", "pages_that_cannot_leave", flags="--mem 20M --swap 0")
    assert result.stats["oom_kills"] == 0


@pytest.mark.parametrize("option", ["exact=on", "paging=pure"])
def test_other_ways_of_paging(option):
    run_cases("conform_large_pages", "one_fault_for_each", "protection", "other_calls_can_use_them",
              "after_fork_a_private_one_is_private", flags=option)


def test_the_utilities_know_them():
    result = run(program("large_pages"), "--role", "be_looked_at", "pmap $OWNER", "vmtop -n 1",
                 flags="--mem 16M explain=on explain_pid=2")
    assert re.search(r"40000000-40400000 rw-s 00000000 +1024 +1024 +0 \[large\]", result.out)
    assert "HHHHHHHH" in result.out and "H large" in result.out
    assert number(r"(?m)^ +2 +sleeping +\d+ +(\d+) ", result.out) > 1024
    assert number(r"writes 0x40000000 \(large page\): .* from frame (\d+)", result.err) % 1024 == 0


def test_the_walk_stops_at_the_directory():
    got = debug("vm catch large", "continue", "break system", "continue", "vm walk 0x40123456",
                "monitor gva2gpa 0x40123456", "vm regions", "vm coremap", flags=["--mem", "16M"],
                program=(GUEST / "large_pages.c", "--role", "be_looked_at", "true"))
    walk = got["vm walk 0x40123456"]
    assert "kind    large" in got["continue"]
    assert re.search(r"directory entry .* large>", walk) and "PS bit" in walk
    assert "table entry" not in walk
    assert (number(r"physical address (\w+)", walk) ==
            number(r"gpa: (\w+)", got["monitor gva2gpa 0x40123456"]))
    assert re.search(r"0x40400000 +rw- +1024 +1024 +0 +anonymous, shared, large", got["vm regions"])
    assert "H large 1024" in got["vm coremap"]
