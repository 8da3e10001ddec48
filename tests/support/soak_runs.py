"""Hands out the soak's runs to several processes, and says how they went."""
import contextlib
import io
import os
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed

from machine import ROOT

RUNS_PER_LINE = 50


def attempt(action, part, seed):
    """Does one run in an empty directory. Gives a report if it fails, and its seconds."""
    notes, report, start = io.StringIO(), None, time.monotonic()
    with tempfile.TemporaryDirectory(prefix="quire-soak-") as directory:
        os.chdir(directory)
        try:
            with contextlib.redirect_stdout(notes):
                action(seed)
        except Exception:  # one run must not end the others
            report = (f"FAILED: tests/long/soak.py --only {part} --seed {seed} --runs 1\n"
                      f"{notes.getvalue()}{traceback.format_exc(limit=-1)}")
        finally:
            os.chdir(ROOT)
    return report, time.monotonic() - start


def side_by_side(runs, first_seed):
    """Each run's part and seed. The parts advance together, so that a fault in any of them shows
    early, and no core waits for the last run of a part."""
    order = sorted((number / count, part, first_seed + number)
                   for part, count in runs.items() for number in range(count))
    return [(part, seed) for _, part, seed in order]


def run_all(actions, order, skip, jobs):
    """ACTIONS has a function for each part. Returns how many runs failed."""
    tried, failed, seconds, start = Counter(), Counter(), Counter(), time.monotonic()
    pool = ProcessPoolExecutor(jobs)
    try:
        waiting = {pool.submit(attempt, actions[part], part, seed): index
                   for index, (part, seed) in enumerate(order) if index >= skip}
        for future in as_completed(list(waiting)):
            part, _ = order[waiting.pop(future)]
            report, took = future.result()
            tried[part] += 1
            seconds[part] += took
            if report:
                failed[part] += 1
                print(report, flush=True)
            done = len(order) - len(waiting)
            if waiting and done % RUNS_PER_LINE == 0:
                print(f"{done} of {len(order)} runs after {(time.monotonic() - start) / 60:.0f} "
                      f"min, {sum(failed.values())} failed; --skip {min(waiting.values())} goes "
                      "on from here", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    for part in sorted(tried):
        print(f"{part}: {tried[part]} runs, {failed[part]} failed, {seconds[part]:.0f} s")
    return sum(failed.values())
