"""Quire against Linux, on the same emulated machine.  `make bench BENCH=--help` for the flags.

The two take turns, several times, so that both meet the same load on the host.
"""
import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
QUIRE = HERE.parents[1] / "tools/quire"
VMBENCH, PATTERNS = HERE / "vmbench.c", HERE / "patterns.c"

PATHS = "zero cow fork bigfork exec trap mapread".split()
PAGING = "seq loop skew scan phase sort file crowd".split()
OTHERS = "backwards streams search shuffled moving runs".split()
PARTS = ["paths", "paging", "patterns", "start", "scaling", "memory", "overlap"]


def output_of(*command):
    print(".", end="", file=sys.stderr, flush=True)
    return subprocess.run(list(map(str, command)), check=True, text=True, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE).stdout


def seconds_in(output):
    return {name: int(usec) / 1e6 for name, usec in re.findall(r"(\w+) (?:ops=\d+ )?usec=(\d+) ok",
                                                               output)}


def run_quire(flags, *program):
    """On a kept disk, so that a flush costs what it costs Linux."""
    with tempfile.TemporaryDirectory() as scratch:
        output = output_of(QUIRE, "run", "--timeout", 600, "--mem", "128M", "--disk",
                           f"{scratch}/disk", "--stats", f"{scratch}/stats", *flags, "--", *program)
        return output, json.loads(Path(scratch, "stats").read_text())


def page_on_quire(frames, *program):
    output, stats = run_quire([f"frames={frames}"], *program)
    return {"seconds": seconds_in(output)[program[-1]], "pages": stats["disk_read_pages"],
            "requests": stats["disk_reads"] + stats["disk_writes"]}


def page_on_linux(flags, frames, *program):
    output = output_of(HERE / "linux-run", "--frames", frames, *flags, *program)
    disk = {name: int(value) for name, value in re.findall(r"(\w+)=(\d+)", output)}
    return {"seconds": seconds_in(output)[program[-1]], "pages": disk["read_pages"],
            "requests": disk["reads"] + disk["writes"]}


def summary(values):
    """The median, and the range as a share of it."""
    median = statistics.median(values)
    return median, (max(values) - min(values)) / median if median else 0


def show(title, rows, ratio_name, ratio, goal):
    """ROWS maps a workload to Quire's samples and Linux's."""
    print(f"\n\n{title}\n{'':10}{'Quire':>10}{'spread':>8}{'Linux':>10}{'spread':>8}"
          f"{ratio_name:>14}")
    ratios = {}
    for name, samples in rows.items():
        (ours, our_spread), (theirs, their_spread) = map(summary, samples)
        ratios[name] = ratio(max(ours, 1e-6), max(theirs, 1e-6))
        digits = 3 if isinstance(samples[0][0], float) else 0
        print(f"{name:10}{ours:10.{digits}f}{our_spread:8.0%}{theirs:10.{digits}f}"
              f"{their_spread:8.0%}{ratios[name]:14.2f}")
    mean = statistics.geometric_mean(ratios.values())
    print(f"{'geometric mean':46}{mean:14.2f}")
    if goal:
        text, is_met = goal
        print(f"target: {text}: {verdict(is_met(mean, list(ratios.values())))}", flush=True)
    return ratios


def verdict(is_met):
    return "met" if is_met else "MISSED"


FASTER = ("at least 4, each at least 2", lambda mean, each: mean >= 4 and min(each) >= 2)
FEWER_PAGES = ("at most 0.70, none above 1.1", lambda mean, each: mean <= 0.7 and max(each) <= 1.1)
FEWER_REQUESTS = ("at most 0.5", lambda mean, each: mean <= 0.5)


def show_times(title, rows, goal):
    return show(f"{title}, in seconds", rows, "times faster", lambda ours, theirs: theirs / ours,
                goal)


def paths(runs):
    rows = {name: ([], []) for name in PATHS}
    for _ in range(runs):
        outputs = run_quire([], VMBENCH, *PATHS)[0], output_of(HERE / "linux-run", VMBENCH, *PATHS)
        for side, output in enumerate(outputs):
            for name, seconds in seconds_in(output).items():
                rows[name][side].append(seconds)
    return show_times("Kernel paths", rows, FASTER)


def compare_paging(title, programs, frames, runs, goals):
    """Linux is given the better of its two policies, for each measure apart."""
    samples = {program[-1]: [(page_on_quire(frames, *program), page_on_linux([], frames, *program),
                              page_on_linux(["--mglru"], frames, *program)) for _ in range(runs)]
               for program in programs}

    def rows(measure):
        columns = {name: [[run[side][measure] for run in each] for side in range(3)]
                   for name, each in samples.items()}
        return {name: (ours, min(theirs, key=statistics.median))
                for name, (ours, *theirs) in columns.items()}

    title = f"{title} with {frames} frames"
    speeds = show_times(title, rows("seconds"), goals[0])
    for measure, goal in zip(["pages", "requests"], goals[1:]):
        show(f"{title}: {'pages read' if measure == 'pages' else 'disk requests'}", rows(measure),
             "of Linux's", lambda ours, theirs: ours / theirs, goal)
    return speeds


def paging(runs):
    return compare_paging("Paging", [(VMBENCH, name) for name in PAGING], 4096, runs,
                          [FASTER, FEWER_PAGES, FEWER_REQUESTS])


def patterns(runs):
    return compare_paging("Other patterns", [(PATTERNS, 1500, name) for name in OTHERS], 1500, runs,
                          [None] * 3)


def start(runs):
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "one.c")
        source.write_text('#include <stdio.h>\nint main(void) { puts("hello"); }\n')
        times = []
        for _ in range(2 * runs + 1):
            began = time.monotonic()
            output_of(QUIRE, "run", "--", source)
            times.append(time.monotonic() - began)
    median, spread = summary(times)
    print(f"\n\nA one-line .c file, compiled and run: {median:.2f} s, spread {spread:.0%}\n"
          f"target: under 1 second: {verdict(median < 1)}")


def scaling(runs):
    def microseconds(frames):
        output, stats = run_quire([f"frames={frames}"], PATTERNS, frames, "search")
        return seconds_in(output)["search"] * 1e6 / (stats["faults_minor"] + stats["faults_major"])

    pairs = [(microseconds(1024), microseconds(10240)) for _ in range(runs)]
    small, large = map(statistics.median, zip(*pairs))
    print(f"\n\nTime for a fault in `patterns search`: {small:.1f} us with 1024 frames, "
          f"{large:.1f} us with 10240: {large / small:.2f} times\n"
          f"target: under 1.5: {verdict(large / small < 1.5)}")


def memory(_):
    lines, fits = [], True
    for size in ("4M", "128M", "1G"):
        values = dict(map(str.split, run_quire(["--mem", size], "cat", "/proc/memory")[0]
                          .splitlines()))
        used = (int(values["frames_kernel"]) + int(values["frames_tables"])) * 4
        allowed = 1024 + 96 * int(values["frames_total"]) // 1024
        lines.append(f"The kernel's memory with {size} of RAM: {used} KiB, of {allowed} allowed")
        fits &= used < allowed
    fits &= run_quire(["--mem", "4M"], "thrash", "-s", "32M")[0].endswith("ok\n")
    print("\n", *lines, f"target: those, and 32 MiB run in 4: {verdict(fits)}", sep="\n")


def overlap(runs):
    def kept(kind):
        output = run_quire(["--iops", 100, "frames=1024"], HERE / "overlap.c", kind)[0]
        alone, beside = map(int, output.split())
        return beside / alone

    for kind in ("process", "thread"):
        median, spread = summary([kept(kind) for _ in range(runs)])
        print(f"\n\nWith --iops 100, a computing {kind} beside a thrashing one keeps {median:.0%} "
              f"of its speed, spread {spread:.0%}")


def plot(speeds, path):
    from matplotlib import pyplot
    figure, axes = pyplot.subplots(figsize=(7, 4.5), layout="constrained")
    for (part, ratios), colour in zip(speeds.items(), ["#0072B2", "#E69F00", "#009E73"]):
        axes.bar_label(axes.barh(list(ratios), list(ratios.values()), color=colour, label=part),
                       fmt="%.1f", padding=2, fontsize=8)
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xscale="log", xlabel="times faster than Linux (ratio of median times)",
             ylabel="workload")
    axes.set_xticks([1, 2, 4, 8, 16, 32], labels=["1", "2", "4", "8", "16", "32"])
    axes.invert_yaxis()
    axes.legend()
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="of each workload (default: 3)")
    parser.add_argument("--plot", metavar="FILE", help="draw the speed ratios, as PNG or SVG")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: {', '.join(PARTS)}")
    arguments = parser.parse_args()
    if set(arguments.parts) - set(PARTS) or arguments.runs < 1:
        parser.error(f"the parts are {', '.join(PARTS)}, and --runs is at least 1")
    results = {part: globals()[part](arguments.runs) for part in arguments.parts or PARTS}
    if arguments.plot:
        plot({part: ratios for part, ratios in results.items() if ratios}, arguments.plot)


if __name__ == "__main__":
    main()
