"""explain=on tells a story that agrees with the counters, and with itself."""
import re

import pytest

from machine import run

FAULT = re.compile(r"quire: (major|minor) fault: process (\d+) (reads|writes|asks in advance for) "
                   r"0x(\w{5})\w{3} \((.*?)\): (.*) frame (\d+)(?: writable)?")
EVICTION = re.compile(r"quire: +eviction: (.*) leaves frame (\d+): (.*); (clean|dirty), so (.*)")


@pytest.fixture(scope="module")
def thrashed():
    return run("thrash", "-s", "128K", "-r", "1",
               flags="explain=on frames=24 policy=fifo pageout=off prefetch=off")


def test_each_event_gets_one_line(thrashed):
    faults, evictions = FAULT.findall(thrashed.err), EVICTION.findall(thrashed.err)
    assert len(faults) + len(evictions) == thrashed.err.count("\n")
    assert sum(fault[0] == "major" for fault in faults) == thrashed.stats["faults_major"]
    assert sum(fault[0] == "minor" for fault in faults) == thrashed.stats["faults_minor"]
    assert len(evictions) == thrashed.stats["evictions"]
    assert sum(eviction[4] == "written to swap" for eviction in evictions) == (
        thrashed.stats["swap_out_pages"])
    assert {eviction[2] for eviction in evictions} == {"fifo chose it, as it was loaded first"}
    assert {"code", "stack", "anonymous"} <= {fault[4] for fault in faults}


def test_a_page_leaves_the_frame_that_it_came_to(thrashed):
    frame_of, in_swap, swap_ins = {}, set(), 0
    for line in thrashed.err.splitlines():
        if fault := FAULT.fullmatch(line):
            frame_of[fault[4]] = fault[7]
            if "swapped out" in fault[6]:
                assert fault[4] in in_swap, line
                swap_ins += 1
        elif page := re.match(r"page 0x(\w{5})", (eviction := EVICTION.fullmatch(line))[1]):
            assert frame_of.pop(page[1]) == eviction[2], line
            if eviction[5] == "written to swap":
                in_swap.add(page[1])
    assert swap_ins >= 32


def test_one_process_can_be_followed():
    faults = FAULT.findall(run("cowfork", "64K", flags="explain=on explain_pid=3").err)
    assert {fault[1] for fault in faults} == {"3"}
    assert sum(fault[5] == "shared copy-on-write; copied it to" for fault in faults) >= 16


def test_refs_gives_its_policys_reason():
    result = run("refs", "--policy=lru", "--frames", "2", "1w", "2", "3", "1", flags="explain=on")
    assert [eviction[2:4] for eviction in EVICTION.findall(result.err)] == [
        ("lru chose it, as it was used least recently", state) for state in ("dirty", "clean")]
