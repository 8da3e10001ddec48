#!/usr/bin/python3
"""Measures the simulator: references a second of CPU time, from text files.

usage: tests/bench/sim_speed.py [POLICY]...      (fifo, lru and clock by default)
"""
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SIM = ROOT / "build/sim"
DISTINCT_LINES = 500_000
COPIES = 10
RUNS = 3
FRAMES = (64, 4096, 65536)


def skewed_page(rng):
    """Nine references in ten go to 2,000 pages, and the rest to 100,000."""
    return rng.randrange(2_000 if rng.random() < 0.9 else 100_000)


FORMS = {
    "pages": lambda rng: f"{skewed_page(rng)}\n",
    "addresses": lambda rng: f"{skewed_page(rng) << 12 | rng.randrange(4096):08x} "
                             f"{rng.choice('RRRW')}\n",
    "table": lambda rng: f"{rng.randrange(10**6)},{skewed_page(rng)},{rng.choice('RRRW')}\n",
}


def cpu_seconds(*args):
    def spent():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run([SIM, *map(str, args)], check=True, stdout=subprocess.DEVNULL)
    return spent() - before


def main():
    subprocess.run(["make", "-s", "-C", ROOT, "build/sim"], check=True, stdout=sys.stderr)
    print(f"Millions of references a second, best of {RUNS}, with so many frames:")
    print(f"{'form':10} {'policy':14}" + "".join(f"{frames:8}" for frames in FRAMES))
    for form, make_line in FORMS.items():
        rng = random.Random(1)
        with tempfile.NamedTemporaryFile("w") as trace:
            trace.write("time,page,op\n" if form == "table" else "")
            trace.write("".join(make_line(rng) for _ in range(DISTINCT_LINES)) * COPIES)
            trace.flush()
            for policy in sys.argv[1:] or ("fifo", "lru", "clock"):
                best = (min(cpu_seconds("--policy", policy, "--frames", frames, trace.name)
                            for _ in range(RUNS)) for frames in FRAMES)
                print(f"{form:10} {policy:14}" + "".join(
                    f"{DISTINCT_LINES * COPIES / seconds / 1e6:8.1f}" for seconds in best))


if __name__ == "__main__":
    main()
