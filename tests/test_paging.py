"""The mechanisms of paging, as the counters show them."""
import json
import re
import socket
import subprocess

import pytest

from machine import GUEST, QUIRE, ROOT, VMBENCH, run

MECHANISMS = GUEST / "mechanisms.c"


def bench(workload, flags=""):
    result = run(VMBENCH, workload, flags=f"frames=4096 {flags}")
    assert re.fullmatch(rf"vmbench {workload} ops=\d+ usec=\d+ ok\n", result.out)
    assert result.stats["frames_peak"] <= 4096
    return result.stats


def requests(stats):
    return stats["disk_reads"] + stats["disk_writes"]


@pytest.mark.parametrize("policy", ["fifo", "clock", "random"])
def test_six_times_the_memory_comes_back_from_swap(policy):
    result = run(VMBENCH, "seq", flags=f"--mem 8M policy={policy}")
    assert result.out.endswith("ok\n")
    assert result.stats["swap_in_pages"] > 20000 and result.stats["swap_out_pages"] > 30000


@pytest.mark.parametrize("workload", "zero fork exec trap mapread scan phase sort file".split())
def test_the_other_workloads_keep_their_data(workload):
    bench(workload)


def test_fork_copies_no_page_and_touches_no_swap():
    stats = bench("bigfork")
    assert stats["swap_in_pages"] == stats["swap_out_pages"] == 0
    assert stats["cow_copies"] < 200 * 5


def test_each_first_write_after_fork_makes_one_copy():
    assert 20480 <= bench("cow")["cow_copies"] < 20480 + 20 * 5


def test_on_a_loop_fifo_is_worst_but_writes_no_clean_page():
    fifo, random, usual = (bench("loop", flags) for flags in ("policy=fifo", "policy=random", ""))
    assert fifo["disk_read_pages"] >= 51200 and fifo["disk_write_pages"] < 5500
    assert random["disk_read_pages"] < 0.6 * fifo["disk_read_pages"]
    assert usual["disk_read_pages"] < 0.35 * fifo["disk_read_pages"]


@pytest.mark.parametrize("frames", [128, 512, 1500])
def test_the_default_policy_resists_a_loop_in_any_memory(frames):
    pages = frames * 5 // 4
    stats = run("thrash", "-s", f"{pages * 4}K", "-p", "loop", "-r", 8,
                flags=f"frames={frames}").stats
    assert stats["swap_in_pages"] < 0.6 * 8 * pages


def test_on_skewed_references_clock_beats_fifo():
    fifo, clock = (bench("skew", f"policy={policy}") for policy in ("fifo", "clock"))
    assert clock["disk_read_pages"] < 0.95 * fifo["disk_read_pages"]


def test_the_daemon_and_prefetching_cut_requests_tenfold():
    plain, usual = bench("seq", "pageout=off prefetch=off"), bench("seq")
    assert plain["prefetch_pages"] == plain["rescues"] == 0
    assert plain["disk_writes"] == plain["disk_write_pages"]
    assert requests(usual) * 10 < requests(plain)
    assert usual["prefetch_used"] > 0.95 * usual["prefetch_pages"] > 0


def test_random_references_are_not_prefetched():
    stats = run("thrash", "-s", "8M", "-p", "random", "-r", "1", flags="frames=512").stats
    assert stats["prefetch_pages"] - stats["prefetch_used"] < 0.05 * stats["disk_read_pages"]


@pytest.mark.parametrize("pattern, share", [("buckets", 0.4), ("stride", 0.5)])
def test_many_streams_and_strides_are_read_in_few_requests(pattern, share):
    result = run(ROOT / "tests/bench/scatter.c", pattern, flags="frames=1500")
    assert result.out.endswith("ok\n")
    visits = 3 * 4000  # each moves on to a page that has not been used for long
    assert requests(result.stats) < share * visits
    assert result.stats["disk_read_pages"] < 1.15 * visits


def test_the_window_follows_the_length_of_short_runs():
    lines = run(MECHANISMS, "records", flags="frames=2048").out.splitlines()
    short, longer, single = ([int(word) / 200 for word in line.split()] for line in lines)
    assert short[0] < 1.25 * 6 and short[1] < 2.5  # pages and requests for each record
    assert longer[0] < 1.25 * 14 and longer[1] < 4
    assert single[0] < 2, "the old length is soon forgotten"


@pytest.mark.parametrize("kind", ["private", "shared"])
def test_a_page_that_four_processes_share_is_read_back_once(kind):
    assert run(MECHANISMS, f"read-back-{kind}").out == "read=100 rewritten=0\n"


def test_others_run_while_one_waits_for_the_disk():
    seen = run(MECHANISMS, "overlap", flags="--iops 100 prefetch=off").out
    assert int(seen.removeprefix("seen=")) >= 5


def test_an_evicted_page_is_rescued_without_a_read():
    result = run(MECHANISMS, "rescue", flags="frames=2048 policy=fifo")
    assert result.out == "read=0\n" and result.stats["rescues"] >= 8


def test_32_mib_run_in_a_machine_of_4():
    assert run("thrash", "-s", "32M", "-r", "1", flags="--mem 4M").out.endswith("ok\n")


@pytest.mark.parametrize("crime, number, words", [
    ("null", 11, "write to 0x00000000: a null pointer"),
    ("text", 11, "the page is read-only"),
    ("kernel", 11, "read of 0xc0100000: the address belongs to the kernel"),
    ("recursion", 11, "stack overflow"),
    ("privileged", 11, "a privileged instruction"),
    ("opcode", 4, "illegal instruction"),
    ("divide", 8, "division by zero"),
    ("library", 11, "read of 0x00000008"),
])
def test_a_crime_ends_one_process_and_is_explained(crime, number, words):
    source = GUEST / "crashes.c"
    result = run(source, crime)
    assert result.out == f"signal {number}\n" and words in result.err
    lines = [n for n, line in enumerate(source.read_text().splitlines(), 1)
             if f"/* {crime} */" in line]
    assert f"crashes.c:{lines[0]})" in result.err if lines else "in recurse" in result.err


def qemu_totals(monitor):
    """What QEMU itself has counted, for both disks together."""
    monitor.write('{"execute": "query-blockstats"}\n')
    monitor.flush()
    answer = next(reply for reply in map(json.loads, monitor) if "return" in reply)["return"]
    return {name: sum(disk["stats"][key] for disk in answer) // unit for name, key, unit in [
        ("disk_reads", "rd_operations", 1), ("disk_writes", "wr_operations", 1),
        ("disk_read_pages", "rd_bytes", 4096), ("disk_write_pages", "wr_bytes", 4096)]}


def guest_totals(shell, commands):
    """The counters after COMMANDS, once the programs that fetch them need no more disk."""
    rehearsal = "sleep 0; cat /proc/counters >/dev/null; echo end >/dev/null"
    shell.stdin.write(f"{commands}; {rehearsal}; sleep 1; cat /proc/counters; echo end\n")
    shell.stdin.flush()
    lines = iter(shell.stdout.readline, "end\n")
    return {line.split()[0]: int(line.split()[1]) for line in lines if line.startswith("disk_")}


def test_the_disk_counters_agree_with_qemus_own():
    command = [QUIRE, "run", "--timeout", "60", "frames=1024", "--qemu",
               "-qmp unix:qmp,server=on,wait=off"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as shell, socket.socket(socket.AF_UNIX) as connection:
        guest_before = guest_totals(shell, "true")
        connection.connect("qmp")
        monitor = connection.makefile("rw")
        monitor.write('{"execute": "qmp_capabilities"}\n')
        monitor.flush()
        assert "QMP" in monitor.readline() and "return" in monitor.readline()
        before = qemu_totals(monitor)
        guest_after = guest_totals(shell, "thrash -s 8M; mapedit")
        after = qemu_totals(monitor)
        shell.stdin.close()
    for name in after:
        assert after[name] - before[name] == guest_after[name] - guest_before[name] > 0
