"""`make soak`: the tests of reliability, at length, and with other seeds.

For a shorter run: make soak SOAK='--scale 0.01'. A failure prints what repeats it.
"""
import argparse
import functools
import os
import subprocess
import sys

import paths  # noqa: F401
import lab_projects
import scenarios
from debian_programs import check_a_program
from disk_trials import boot_damaged_disk, cut_power
from lab_answers import MATRIX, try_one
from lab_mutants import labs_with_cuts, try_mutants
from linux_peer import check_with_linux, compare_memory_calls
from machine import ROOT, quire, run
from rig import check_disk, make_disk, program, run_cases
from soak_runs import run_all, side_by_side

SCHEMES = ["global", "equal", "proportional", "ws", "pff"]
# For each number of frames, the operations in one boot of torture: 10,000 on average.
# With fewer frames each takes longer, and so the boots are of about equal length.
OPERATIONS = {32: 2000, 48: 3000, 64: 4000, 96: 5000, 128: 6000, 256: 15_000, 1024: 35_000}
FRAMES = list(OPERATIONS)
EXTRAS = ["", "", "", "", "pageout=off", "prefetch=off", "exact=on", "loadctl=off", "--mem 4M",
          "", "--iops 2000"]
CALLS_PER_BOOT, PARSER_ROUNDS, SCHEDULES_PER_RUN = 20_000, 100_000, 250
TIMEOUT = 900


@functools.cache
def bootable_policies():
    listing = quire("sim", "--list-policies").out
    return [line.split()[0] for line in listing.splitlines() if line.split()[0] != "opt"]


def setting(seed):
    """Consecutive seeds go through every pair of a policy and a scheme."""
    policies = bootable_policies()
    flags = (f"policy={policies[seed % len(policies)]} frames={FRAMES[seed % len(FRAMES)]} "
             f"alloc={SCHEMES[(seed % len(policies) + seed // len(policies)) % len(SCHEMES)]} "
             f"seed={seed} {EXTRAS[seed % len(EXTRAS)]}")
    print(flags)
    return f"--disk disk.img {flags}"


def torture(seed):
    make_disk("disk.img", options=f"-b {1024 << seed % 3}", used=True)
    operations = OPERATIONS[FRAMES[seed % len(FRAMES)]]
    run(program("torture"), seed, operations, flags=setting(seed), timeout=TIMEOUT)
    check_disk("disk.img")


def races(seed):
    make_disk("disk.img", options=f"-b {1024 << seed % 3}", used=True)
    for name in ("races", "thread_races", "name_races"):
        run_cases(name, flags=f"{setting(seed)} frames={FRAMES[seed % 3 + 1]} --iops 2000",
                  timeout=TIMEOUT)
    check_disk("disk.img")


def fuzz(what, count, seed):
    run(program("fuzz"), what, seed, count, flags=f"{setting(seed)} --mem 64M", timeout=TIMEOUT)
    check_disk("disk.img")


def calls(seed):
    fuzz("calls", CALLS_PER_BOOT, seed)


def frames(seed):
    fuzz("frames", 5000, seed)


def code(seed):
    fuzz("code", 2000, seed)


def schedules(seed):
    """Consecutive seeds go through every pair of a scenario and a setting."""
    name = scenarios.NAMES[seed % len(scenarios.NAMES)]
    setting = scenarios.SETTINGS[seed // len(scenarios.NAMES) % len(scenarios.SETTINGS)]
    result = scenarios.explore(name, "--runs", SCHEDULES_PER_RUN, "--jobs", 1, setting=setting,
                               first=seed * SCHEDULES_PER_RUN + 1, timeout=4 * TIMEOUT)
    assert result.status == 0, result.out + result.err


def parsers(seed):
    for name in ("elf", "ext2", "boot_options", "region_tree", "trace"):
        subprocess.run(["flock", "build/lock", "make", "-s", f"build/unit/test_{name}"], cwd=ROOT,
                       check=True, capture_output=True)
        subprocess.run([ROOT / f"build/unit/test_{name}"], check=True, capture_output=True,
                       env={**os.environ, "FUZZ_ROUNDS": str(PARSER_ROUNDS),
                            "FUZZ_SEED": str(seed)})


def book(_seed):
    subprocess.run([sys.executable, "-m", "pytest", ROOT / "tests/long/book_links.py"], check=True)


MATRIX.update(lab_projects.MATRIX)

# How many runs of each make a whole soak: 10 million operations, a million calls, and so on.
PARTS = {"torture": (torture, 1001), "races": (races, 30), "schedules": (schedules, 400),
         "calls": (calls, 50),
         "frames": (frames, 20), "code": (code, 20), "power": (cut_power, 100),
         "damage": (boot_damaged_disk, 200), "parsers": (parsers, 5),
         "linux": (check_with_linux, 3), "differential": (compare_memory_calls, 3),
         "programs": (check_a_program, 3), "book": (book, 1),
         "labs": (try_one, len(MATRIX)), "lab-mutants": (try_mutants, len(labs_with_cuts()))}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="this part alone")
    parser.add_argument("--scale", type=float, default=1, help="this fraction of the usual runs")
    parser.add_argument("--runs", type=int, help="exactly this many runs of each part")
    parser.add_argument("--seed", type=int, default=100, help="of the first run (default: 100)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() + 1,
                        help="runs at a time (default: one more than the cores, since some wait)")
    parser.add_argument("--skip", type=int, default=0, metavar="N",
                        help="leave out the first N runs, to go on with a soak that was stopped")
    arguments = parser.parse_args()
    order = side_by_side({part: max(arguments.runs or round(PARTS[part][1] * arguments.scale), 1)
                          for part in arguments.only or PARTS}, arguments.seed)
    if not 0 <= arguments.skip < len(order):
        parser.error(f"there are {len(order)} runs, so --skip is from 0 to {len(order) - 1}")
    for name in ("torture", "races", "thread_races", "name_races", "fuzz", "failing", "tree",
                 "scenarios"):
        program(name)  # before the workers fork, so that they share it

    actions = {part: action for part, (action, _) in PARTS.items()}
    return 1 if run_all(actions, order, arguments.skip, max(arguments.jobs, 1)) else 0


if __name__ == "__main__":
    sys.exit(main())
