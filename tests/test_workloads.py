"""Each workload checks its own data, and shows the idea that it is there to show."""
import re

import pytest

from machine import ROOT, run
from test_shell import check_error, run_commands

SHORT = ["matrix", "sorts 512K", "list 512K", "cowfork", "shmpair", "mapedit", "lazy",
         "journey", "waste", "readmap"]
THRASH = [f"thrash -s 1M -p {pattern} -n {processes}"
          for pattern, processes in [("seq", 1), ("loop", 1), ("random", 3), ("skew", 1)]]
ERRORS = {
    "thrash -s lots": (1, "'lots' is not a size"),
    "thrash -s 0": (1, "is not a size"),
    "thrash -s 4G": (1, "is not a size"),
    "thrash -s 2G": (1, "cannot map"),
    "thrash -p zigzag": (1, "choose seq, loop, random or skew"),
    "thrash -n 0": (1, "PROCESSES must be a number from 1"),
    "crowd": (2, "usage: crowd"),
    "crowd 1 99": (1, "PROCESSES must be a number from 1 to 32"),
    "thrash -r": (2, "usage: thrash"),
    "thrash 32M": (2, "usage: thrash"),
}


@pytest.fixture(scope="module")
def ample():
    return run_commands([*SHORT, *ERRORS, "thrash -s 1mib -r 1"])


@pytest.fixture(scope="module")
def scarce():
    return run_commands([*SHORT, *THRASH], flags="frames=64 policy=clock")


def faults(result, step):
    found = re.search(rf"^{step} +(\d+) minor faults +(\d+) major", result[1], re.MULTILINE)
    return int(found[1]) + int(found[2])


@pytest.mark.parametrize("command", SHORT)
def test_the_result_is_right(ample, scarce, command):
    for status, text in (ample[command], scarce[command]):
        assert status == 0 and text.endswith(": ok\n"), text


@pytest.mark.parametrize("command", THRASH)
def test_thrash_pages_and_checks(scarce, command):
    status, text = scarce[command]
    found = re.fullmatch(r"thrash \w+: \d x 256 pages, .* (\d+) major faults, .*: ok\n", text)
    assert status == 0 and found and int(found[1]) > 0, text


def test_crowd_measures_only_when_the_first_comers_have_lost_their_pages():
    result = run("crowd", 8, flags="--iops 300 frames=512 policy=fifo pageout=off loadctl=off")
    assert result.stats["evictions"] > 8 * 128
    assert int(re.search(r"(\d+)%", result.out)[1]) < 8


@pytest.mark.parametrize("page", ["docs/shell.md", "docs/labs/thrashing.md"])
def test_the_crowd_of_the_docs_thrashes(page):
    """With the page daemon, one process can rescue all its pages, and keeps the CPU busy."""
    flags = re.search(r"quire run (.*) -- crowd 1 3 8", (ROOT / page).read_text())[1]
    three, eight = map(int, re.findall(r"(\d+)%", run("crowd", 3, 8, flags=flags).out))
    assert three > 5 * eight


def test_sizes_may_be_spelt_out(ample):
    assert "1 x 256 pages" in ample["thrash -s 1mib -r 1"][1]


@pytest.mark.parametrize("command", ERRORS)
def test_a_mistake_gets_one_line(ample, command):
    check_error(ample[command], *ERRORS[command])


@pytest.mark.parametrize("command, good, bad", [("matrix", "by rows", "by columns"),
                                                ("sorts 512K", "quicksort", "heapsort"),
                                                ("list 512K", "array", "linked list")])
def test_locality_matters_only_when_memory_is_short(ample, scarce, command, good, bad):
    assert faults(scarce[command], bad) > 3 * faults(scarce[command], good) > 0
    assert faults(ample[command], bad) < 10
    assert "frames=" in ample[command][1] and "frames=" not in scarce[command][1]


def test_a_page_is_copied_once_and_only_when_written(ample):
    assert faults(ample["cowfork"], "child reads") < 10
    assert 1024 <= faults(ample["cowfork"], "child writes") < 1040
    assert faults(ample["cowfork"], "child writes again") < 10
