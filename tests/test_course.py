"""Runs the command of each experiment in docs/course.md, and checks what the text says to see."""
import re

import pytest

from manual import blocks, faults_by_policy, sections, shell, table

EXPERIMENTS = {heading.split(". ")[1]: text for heading, text in sections("course.md").items()}
CLAIMS = {}


def claim(title):
    return lambda check: CLAIMS.setdefault(title, check)


def faults(output, step):
    """(minor, major), from a workload's report of one step."""
    found = re.search(rf"^{step} +(\d+) minor faults +(\d+) major", output, re.MULTILINE)
    return int(found[1]), int(found[2])


def numbers(output, heading, column):
    return [int(row[column]) for row in table(output, heading)]


@claim("Translation")
def translation(output):
    touched, neighbour, far = re.split(r"^0x\w+ in process ", output, flags=re.MULTILINE)[1:]
    assert "directory index 256, table index 0," in touched
    entry = re.search(r"table entry +0x\w+ <frame (\d+) (.*)>", touched)
    assert {"accessed", "dirty"} <= set(entry[2].split())
    assert f"physical address {int(entry[1]) * 4096 + 0x123:#x}," in touched
    assert f"0x40000123 is at physical address {int(entry[1]) * 4096 + 0x123:#x}\n" in output
    assert "directory index 256, table index 1," in neighbour
    assert re.search(r"table entry .*<empty>", neighbour)
    assert "directory index 257," in far and "table entry" not in far
    assert re.search(r"directory entry .*<empty>", far)


@claim("Demand paging")
def demand_paging(output):
    steps = re.findall(r"^(?:before|after) .*? (\d+) pages mapped +(\d+) resident", output,
                       re.MULTILINE)
    size, resident = map(int, steps[0])
    assert [(int(mapped) - size, int(frames) - resident) for mapped, frames in steps[1:]] == [
        (262144, 0), (262144, 4), (262144, 4)]
    assert re.findall(r"(\w+) fault: process 2 (\w+) 0x[4-7]", output) == [("minor", "writes")] * 4


@claim("Copy-on-write")
def copy_on_write(output):
    assert faults(output, "child reads") == faults(output, "child writes again") == (0, 0)
    assert faults(output, "child writes") == (pytest.approx(1024, abs=2), 0)


@claim("Mapped files")
def mapped_files(output):
    assert faults(output, "private: 'a' to 'b'") == (pytest.approx(512, abs=2), 0)
    assert faults(output, "shared: 'a' to 'b'") == (pytest.approx(512, abs=2), 0)
    assert re.findall(r"finds '(.)'", output) == ["a", "b"]


@claim("Shared memory")
def shared_memory(output):
    one, other = re.findall(r"process (\d+) \w+ (0x\w+) .* frame (\d+)", output)
    assert one[0] != other[0] and one[1] != other[1] and one[2] == other[2]


@claim("Belady's anomaly")
def beladys_anomaly(output):
    assert re.findall(r"^faults=(\d+)", output, re.MULTILINE) == ["9", "10"]
    after_five = [row.split()[6] for row in re.findall(r"^frame \d+ (.*)", output, re.MULTILINE)]
    assert "1" in after_five[:3] and "1" not in after_five[3:]


@claim("LRU and its approximations")
def lru_and_its_approximations(output):
    count = faults_by_policy(output)
    assert count["opt"] < count["lru"] < count["clock"] < (count["lru"] + count["fifo"]) / 2


@claim("Locality")
def locality(output):
    assert sum(faults(output, "by rows")) == pytest.approx(128, rel=0.1)
    assert sum(faults(output, "by columns")) == pytest.approx(16384, rel=0.05)


@claim("Page size and the TLB")
def page_size_and_the_tlb(output):
    small, medium, large = numbers(output, "reach_bytes", "misses")
    assert small == pytest.approx(16384, rel=0.1) and medium == pytest.approx(4096, rel=0.1)
    assert large < 50


@claim("The page daemon and prefetching")
def daemon_and_prefetching(output):
    came, went = numbers(output, "evict", "in"), numbers(output, "evict", "out")
    assert came == pytest.approx([came[0]] * 3, rel=0.15)
    assert went[1] == pytest.approx(went[0], rel=0.15) and went[0] < went[2] < went[0] + 1100
    reads, writes, minor, major = (numbers(output, "evict", column)
                                   for column in ("reads", "writes", "minor", "major"))
    assert writes[0] > 8 * writes[1] and reads[1] == pytest.approx(reads[0], rel=0.1)
    assert reads[1] > 3 * reads[2] and major[1] > 3 * major[2]
    assert minor[2] - minor[1] > major[1] / 2


@claim("Thrashing and its cure")
def thrashing_and_its_cure(output):
    rows = re.findall(r"^ +\d+ +(\d+) +(\d+)%", output, re.MULTILINE)
    (_, one), (fitting_faults, three), (crowded_faults, eight), _, _, (_, cured) = (
        map(int, row) for row in rows)
    assert one < three and three > 3 * eight and crowded_faults > 5 * fitting_faults
    assert cured > 2 * eight


@claim("Threads, vfork and fork")
def threads_vfork_and_fork(output):
    thread, vfork, fork = table(output, "newcomer")
    for row in (thread, vfork):
        assert int(row["faults"]) < 10 and int(row["new_tables"]) <= 1
        assert row["parent_sees_writes"] == "yes"
    assert int(fork["faults"]) == pytest.approx(4096, abs=20) and 5 <= int(fork["new_tables"]) <= 8
    assert fork["parent_sees_writes"] == "no"


@claim("Large pages")
def large_pages(output):
    assert numbers(output, "use", "faults") == [4352, 5, 17, 5]
    assert numbers(output, "use", "tables") == [5, 0, 5, 0]
    assert numbers(output, "use", "frames") == [4352, 5120, 17, 5120]
    assert numbers(output, "use", "wasted_kib")[:2] == [0, 3 * 1024]


def shape(line):
    """What is left of LINE without the numbers, bars and spacing, which vary."""
    return re.sub(r"0x\w+|[\d.]+", "0", line.replace("#", "")).split()


@pytest.mark.parametrize("title", EXPERIMENTS)
def test_experiment(title):
    text = EXPERIMENTS[title]
    assert re.findall(r"^\*\*(.*?)\.\*\*", text, re.MULTILINE) == [
        "Question", "Predict", "See", "Read", "Go on"]
    [command] = blocks(text, "sh")
    output = shell(command)
    print(output)
    CLAIMS[title](output)
    printed = [shape(line) for line in output.splitlines()]
    for line in "".join(blocks(text, "text")).splitlines():
        assert shape(line) in printed, line
