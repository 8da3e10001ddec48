"""The simulator shows its working: policies, TLBs, working sets, translation and table sizes."""
import random
import re

import pytest

import lecture
from test_sim import column, random_trace, rows, sim, trace_file


def table(line, **keywords):
    """{label: cells} of the first table of steps, however it is wrapped."""
    out = sim(line, **keywords)[0]
    found = {}
    row = r"(?m)^((?:set \d+ way|frame|queue|count\w*|\w+ (?:bit|use)) \d+|[a-z]+)(?: +|$)(.*)"
    for label, cells in re.findall(row, out.split("\n", 1)[1]):
        found[label] = " ".join(f"{found.get(label, '')} {cells}".split())
    return found


# ---- Policies ----

def test_the_clock_shows_its_hand_and_every_use_bit():
    line = "--policy clock --frames 3 --steps --refs '2 3 2 1 5 2 4 5 3 2 5 2'"
    shown = table(line)
    assert [shown[label] for label in ("hand", "use bit 0", "use bit 1", "use bit 2")] == [
        "0 0 0 0 1 2 0 0 1 1 0 0", "1 1 1 1 1 1 1 1 1 1 1 1",
        ". 1 1 1 0 1 1 1 0 1 0 1", ". . . 1 0 0 1 1 0 0 1 1"]
    assert shown["fault"].count("F") == 8


@pytest.mark.parametrize("line, expected", [
    ("lru --refs 'A B A C'", {"queue 1": "A A B A", "queue 2": ". B A C"}),
    ("lfu --refs 'A A B A'", {"count 0": "1 2 2 3", "count 1": ". . 1 1"}),
    ("opt --refs 'A B A'", {"next use 0": "3 3 -"}),
    ("aging tick=1 bits=3 --refs 'A B A'", {"counter 0": "100 010 101", "tick": "T T T"}),
    ("clock-dirty --refs 'Aw B'", {"dirty bit 0": "1 1", "dirty bit 1": ". 0"}),
    ("ws tick=2 --refs 'A B B B'", {"last use 0": "0 2 2 2", "last use 1": ". 2 2 4"}),
])
def test_each_policy_shows_what_it_goes_by(line, expected):
    shown = table(f"--frames 2 --policy {line}")
    assert {label: shown[label] for label in expected} == expected


def test_csv_keeps_its_columns_and_json_gains_the_working():
    line = "--policy clock,random --frames 1 --steps --refs 7"
    assert sim(f"{line} --format csv")[0].startswith(
        "policy,frames,step,page,write,frame,fault,victim\nclock,1,1,7,0,0,1,\n")
    assert column("working", line) == [{"hand": "0", "use bit 0": "1"}, {}]  # random has no hook


def test_a_large_table_leaves_the_working_out():
    pages = " ".join(map(str, range(70)))
    assert [len(rows(f"--policy fifo --frames {frames} --steps --refs '{pages}'")[0]["working"])
            for frames in (64, 65)] == [64, 0]


def test_a_tick_that_matters_is_shown():
    line = f"--frames 3 --no-steps --refs '{lecture.CLASSIC}' --policy lru"
    assert [(row["faults"], row["tick"]) for row in rows(f"{line},lru-counter")] == [
        (12, None), (15, 10)]
    assert "\nlru-counter (tick=10)" in sim(f"{line},lru-counter")[0]
    assert "lru-counter (tick=10)" in sim(f"{line},lru-counter --format csv")[1]
    assert column("faults", f"{line},lru-counter tick=1") == [12, 12]
    assert "tick" not in "".join(sim(f"{line} --steps"))


# ---- TLBs and working sets ----

def test_tlb_steps():
    shown = table("--tlb 4 --ways 2 --steps --refs '0 4 0 5 8 0'")
    assert [shown[label] for label in ("set", "tag", "result", "victim", "set 0 way 1")] == [
        "0 0 0 1 0 0", "0 2 0 2 4 0", "miss miss hit miss miss hit", "4", ". 4 4 4 8 8"]


def test_steps_add_up_to_the_totals():
    trace = trace_file(random_trace(4, processes=3))
    for switch in ("flush", "tag"):
        line = f"--tlb 8 --ways 2 --switch {switch}"
        steps, [total] = rows(f"{line} --steps", stdin=trace), rows(line, stdin=trace)
        assert sum(not step["hit"] for step in steps) == total["misses"]
        assert sum(step["flush"] for step in steps) == total["flushes"]
    assert [sum(column("fault", "--working-set 5 --steps", stdin=trace))] == column(
        "faults", "--working-set 5", stdin=trace)


def test_working_set_steps():
    assert column("pages", "--working-set 3 --steps --refs '10 2 1 3 1 1'") == [
        "10", "2 10", "1 2 10", "1 2 3", "1 3", "1 3"]


# ---- Translation ----

@pytest.mark.parametrize("line, expected", [
    ("18087 --page-size 2K --map 8:3", {"frame": 3, "physical": 7847, "result": "ok"}),
    ("1500 --page-size 1000 --map 4,-", {"physical": None, "result": "page fault"}),
    ("0b1011 --page-size 4 --map 5,6,1", {"page": 2, "offset": 3, "physical": 7}),
    ("0xffff8000deadbeef --page-table x86-64",
     {"index_1": 256, "index_2": 3, "index_3": 245, "index_4": 219, "offset": 0xeef}),
    ("0x40201234 --page-table x86-64 --page-size 2M", {"index_2": 1, "index_3": 1, "offset": 4660}),
    ("0xc0201000 --index-bits 2,9,9", {"index_1": 3, "index_2": 1, "index_3": 1}),
    ("0xffffffffffffffff --page-size 1 --levels 1", {"index_1": 2**64 - 1, "offset": 0}),
    ("4095 --base-bounds 16K:4K", {"physical": 20479}),
    ("4096 --base-bounds 16K:4K", {"physical": None, "result": "out of bounds"}),
    ("0:430 --segments 219:600,2300:14", {"physical": 649}),
    ("1:14 --segments 219:600,2300:14", {"result": "out of bounds"}),
    ("2:0 --segments 219:600,2300:14", {"result": "no segment"}),
    ("4200 --address-bits 14 --segments 32K:2K,34K:3K,-,28K:-2K", {"physical": 34920}),
    ("15K --address-bits 14 --segments 32K:2K,34K:3K,-,28K:-2K", {"physical": 27 * 1024}),
    ("14335 --address-bits 14 --segments 32K:2K,34K:3K,-,28K:-2K", {"result": "out of bounds"}),
])
def test_translation(line, expected):
    row, = rows(f"--split {line}")
    assert {name: row[name] for name in expected} == expected
    assert sim(f"--split {line}")[0].count("\n") > 3  # there is working above the table


def test_the_working_is_in_the_base_of_the_question_and_in_binary():
    out, _ = sim("--split 0x00403004,4206596 --page-table two-level --map 0x403:26")
    out = " ".join(out.split())
    assert out.count("binary 0000000001 0000000011 000000000100") == 2
    assert "hex 0x1 0x3 0x4" in out and "= 0x1a004" in out
    assert "decimal 1 3 4" in out and "= 106500" in out


# ---- The size of tables, and time ----

@pytest.mark.parametrize("line, size", [
    ("flat --address-bits 32 --page-size 8K", 2**21),
    ("two-level", 4096 + 2**22),
    ("inverted --frames 100", 1600),
    ("x86-64 --mapped 0:1", 4 * 4096),
    ("x86-64 --refs '0x400000 R 0xffffffffff600000 R'", 7 * 4096),
    ("multi-level --address-bits 46 --mapped 0:1", 1024 + 3 * 4096),
    ("multi-level --index-bits 2,9,9 --entry-size 8 --mapped 0:3M", 32 + 3 * 4096),
    ("flat --address-bits 64 --page-size 1", 2**67),
])
def test_table_sizes(line, size):
    assert column("bytes", f"--page-table {line}") == [size]


def test_regions_that_overlap_count_as_their_pages_do():
    dice = random.Random(1)
    line = "--page-table multi-level --page-size 16 --index-bits 3,2,3"
    for _ in range(30):
        regions = [(dice.randrange(3000), dice.randint(1, 900)) for _ in range(dice.randint(1, 5))]
        pages = {at // 16 for start, size in regions for at in range(start, start + size)}
        entries = 8 + 4 * len({n >> 5 for n in pages}) + 8 * len({n >> 3 for n in pages})
        row, = rows(line, "--mapped", ",".join(f"{start}:{size}" for start, size in regions))
        assert (row["pages"], row["entries"]) == (len(pages), entries)
        assert column("entries", line, "--refs", " ".join(map(str, pages))) == [entries]


def test_dirty_victims_are_charged():
    times = "--memory-time 100ns --fault-time 8ms --write-time 12ms"
    assert column("access_time_ns", f"{times} --dirty-rate 70% --fault-rate 1e-6") == [116.4]
    assert column("references_per_fault", f"{times} --dirty-rate 70% --slowdown 1") == [163999]
    assert column("access_time_ns", f"{times} --policy fifo --frames 1 --refs '1w 1 2 2'") == [
        (2 * 100 + 2 * 8e6 + 12e6) / 4]


@pytest.mark.parametrize("line, cause", [
    ("--split 0x1000000000000 --page-table x86-64", "must repeat bit 47"),
    ("--split 5 --page-table x86-64 --page-size 8K", "4K, 2M or 1G"),
    ("--split 5 --index-bits 10,10 --address-bits 30", "make 32, but an address has 30"),
    ("--split 5 --levels 30", "cannot be divided"),
    ("--split 5 --levels 3 --page-table flat", "needs --page-table multi-level"),
    ("--split 1:5", "needs --segments"),
    ("--split 5 --segments 0:9", "SEGMENT:OFFSET"),
    ("--split 0:5 --segments 9:-4", "needs --address-bits"),
    ("--split 5 --base-bounds 7", "not BASE:LIMIT"),
    ("--split 5 --map 1:2,1:3", "clashes"),
    ("--map 1:2", "needs addresses"),
    ("--mapped 0:4K", "which kind of table"),
    ("--page-table flat --address-bits 16 --mapped 0:1M", "needs addresses of 20 bits"),
    ("--memory-time 1ns --fault-time 1ms --fault-rate .1 --dirty-rate .5", "--write-time"),
    ("--frames 3 --columns pid,access", "either page or address"),
    ("--frames 3 --columns page,page", "twice"),
    ("--frames 3 --base 8", "10, 16"),
    ("--tlb 4 --steps --refs '" + "1 " * 5001 + "'", "at most 5000"),
], ids=lambda value: value[:30])
def test_mistakes_get_one_line(line, cause):
    _, err = sim(line, status=1 if "bit" in cause and "--" not in cause else 2)
    assert cause in err and err.count("\n") == 1
