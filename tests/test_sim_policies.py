"""Each policy against a plain model of its definition: scans and lists, no heaps."""
import re
import subprocess
from collections import Counter
from dataclasses import dataclass

import pytest

from machine import ROOT
from test_sim import column, random_trace, rows, trace_file


@dataclass(eq=False)
class Page:
    pid: int
    name: str
    referenced: bool = True
    dirty: bool = False
    uses: int = 0  # after the one that loaded it
    counter: int = 0
    last_use: int = 0


class Model:
    """The frames, and their pages in order of loading. A policy overrides pick()."""

    def __init__(self, size, **params):
        self.size, self.params = size, params
        self.frames, self.loaded, self.hand = [], [], 0
        self.time, self.writebacks = Counter(), 0

    def play(self, trace):
        """Yields each reference's victim, or ""."""
        for now, (pid, number, write) in enumerate(trace, 1):
            name, victim = f"{pid}:{number:#x}", None
            page = next((page for page in self.frames if page.name == name), None)
            if page:
                page.referenced = True
                page.uses += 1
            else:
                page = Page(pid, name, last_use=self.time[pid])
                victim = self.load(page)
            page.dirty |= write
            self.time[pid] += 1
            if now % self.params.get("tick", 1) == 0:
                for page in self.frames:
                    self.tick(page)
            yield victim.name if victim else ""

    def load(self, page):
        victim = self.pick() if len(self.frames) == self.size else None
        if victim:
            self.clean(victim)
            self.frames[self.frames.index(victim)] = page
            self.loaded.remove(victim)
        else:
            self.frames.append(page)
        self.loaded.append(page)
        return victim

    def clean(self, page):
        self.writebacks += page.dirty
        page.dirty = False

    def advance(self):
        self.hand = (self.hand + 1) % self.size
        return self.frames[self.hand - 1]

    def tick(self, page):
        pass


class Lfu(Model):
    def pick(self):
        return min(self.loaded, key=lambda page: page.uses)


class Mfu(Model):
    def pick(self):
        return max(self.loaded, key=lambda page: page.uses)


class Aging(Model):
    def tick(self, page):
        page.counter = page.counter >> 1 | page.referenced << self.params["bits"] - 1
        page.referenced = False

    def pick(self):
        return min(self.loaded, key=lambda page: (page.referenced, page.counter))


class LruCounter(Model):
    def tick(self, page):
        page.counter = 0 if page.referenced else page.counter + 1
        page.referenced = False

    def pick(self):
        return min(self.loaded, key=lambda page: (page.referenced, -page.counter))


class Ws(Model):
    def tick(self, page):
        if page.referenced:
            page.last_use, page.referenced = self.time[page.pid], False
        page.counter = min(self.time[page.pid] - page.last_use, self.params["window"] + 1)

    pick = LruCounter.pick


class ClockDirty(Model):
    def pick(self):
        while True:
            page = self.advance()
            if page.referenced:
                page.referenced = False
            elif page.dirty:
                self.clean(page)
            else:
                return page


class WsClock(Model):
    def age(self, page):
        return self.time[page.pid] - page.last_use

    def pick(self):
        passed, written = [], []
        for _ in self.frames:
            page = self.advance()
            passed.append(page)
            if page.referenced:
                page.last_use, page.referenced = self.time[page.pid], False
            elif self.age(page) > self.params["window"]:
                if not page.dirty:
                    return page
                self.clean(page)
                written.append(page)
        victim = written[0] if written else max(passed, key=self.age)
        self.hand = (self.frames.index(victim) + 1) % self.size
        return victim


class Sieve(Model):
    def pick(self):
        while self.loaded[self.hand].uses:
            self.loaded[self.hand].uses = 0
            self.hand = (self.hand + 1) % self.size
        victim = self.loaded[self.hand]
        if victim is self.loaded[-1]:
            self.hand = 0
        return victim


class S3Fifo(Model):
    def __init__(self, size, **params):
        super().__init__(size, **params)
        self.small, self.main, self.ghosts = [], [], []

    def load(self, page):
        is_ghost = page.name in self.ghosts
        if is_ghost:
            self.ghosts.remove(page.name)
        victim = super().load(page)
        (self.main if is_ghost else self.small).append(page)
        return victim

    def pick(self):
        share = self.size * self.params["small"] / 100
        from_small = len(self.small) >= share
        while from_small and self.small:
            page = self.small.pop(0)
            if page.uses < self.params["promote"]:
                self.ghosts = [*self.ghosts, page.name][int(share) - self.size:]
                return page
            page.uses = 0
            self.main.append(page)
        while self.main[0].uses:
            self.main[0].uses = min(self.main[0].uses, 3) - 1
            self.main.append(self.main.pop(0))
        return self.main.pop(0)


@pytest.mark.parametrize("policy, model, params", [
    ("lfu", Lfu, {}),
    ("mfu", Mfu, {}),
    ("aging", Aging, {"tick": 3, "bits": 4}),
    ("aging", Aging, {"tick": 1, "bits": 31}),
    ("lru-counter", LruCounter, {"tick": 4}),
    ("ws", Ws, {"tick": 2, "window": 6}),
    ("clock-dirty", ClockDirty, {}),
    ("wsclock", WsClock, {"window": 5}),
    ("sieve", Sieve, {}),
    ("s3-fifo", S3Fifo, {"small": 10, "promote": 2}),
    ("s3-fifo", S3Fifo, {"small": 30, "promote": 1}),
])
def test_policy_agrees_with_its_model(policy, model, params):
    settings = " ".join(f"{name}={value}" for name, value in params.items())
    for frames in (1, 2, 3, 5, 8, 13, 21):
        trace = random_trace(frames, length=800, pages=frames + 4, processes=2)
        line, data = f"--policy {policy} --frames {frames} {settings}", trace_file(trace)
        expected = model(frames, **params)
        assert column("victim", line + " --steps", stdin=data) == list(expected.play(trace))
        assert column("writebacks", line, stdin=data) == [expected.writebacks]


@pytest.mark.parametrize("policy, twin", [
    ("second-chance", "clock"), ("lru-counter tick=1", "lru")])
def test_twins_choose_alike(policy, twin):
    data = trace_file(random_trace(5))
    ours, theirs = (column("victim", f"--frames 2-7 --steps --policy {name}", stdin=data)
                    for name in (policy, twin))
    assert ours == theirs


@pytest.mark.parametrize("policy, limit", [
    ("clock-dirty", "writes=2"), ("wsclock window=1", "scan=2")])
def test_a_limit_cuts_the_search_short(policy, limit):
    line = f"--frames 6 --refs '1w 2w 3w 4w 5w 6w 7 7 7 8' --policy {policy}"
    assert column("writebacks", f"{line} {limit}") < column("writebacks", line)


def faults(policy, frames, pages):
    data = " ".join(map(str, pages)).encode()
    return column("faults", f"--policy {policy} --frames {frames}", stdin=data)[0]


def test_clock_pro_keeps_most_of_a_loop_that_defeats_lru():
    loop = [*range(120)] * 50
    assert faults("lru", 100, loop) == len(loop)
    assert faults("clock-pro", 100, loop) < 1.5 * faults("opt", 100, loop)


def test_clock_pro_gives_up_hot_pages_when_the_phase_changes():
    pages = [*range(90)] * 20 + [*range(100, 190)] * 20
    assert faults("clock-pro", 100, pages) < faults("lfu", 100, pages) / 4


@pytest.mark.parametrize("policy", ["clock-pro", "s3-fifo", "sieve"])
def test_a_scan_does_not_flush_the_busy_pages(policy):
    busy = [*range(50)] * 4
    pages = busy + [*range(1000, 2000)] + busy
    assert (faults(policy, 100, pages), faults("lru", 100, pages)) == (1050, 1100)


def test_refault_does_not_take_a_few_dead_pages_for_a_new_working_set():
    dead, busy, new = [*range(30)], [*range(100, 1000)], [*range(2000, 2030)]
    scans = [*range(3000, 3100)], [*range(3100, 3200)], [*range(4000, 6000)]
    pages = dead + busy + scans[0] + busy + new + scans[1] + new + scans[2] + busy
    assert faults("refault", 1000, pages) < len(set(pages)) + len(busy) / 4


def test_refault_learns_that_working_sets_change():
    phases = [[*range(first, first + 400)] * 5 for first in range(0, 6000, 400)]
    pages = [page for phase in phases for page in phase]
    assert faults("refault", 1000, pages) < 1.1 * len(set(pages)), "and not twice each"


def test_s3_fifo_looks_among_its_ghosts_before_it_evicts():
    # 1 returns as the oldest of two ghosts, so it goes to the main queue, and outlasts 5 and 6.
    assert faults("s3-fifo", 2, [1, 2, 3, 4, 1, 5, 6, 7, 1]) == 8


def test_manual_lists_every_policy_and_parameter():
    manual = (ROOT / "docs/policies.md").read_text()
    for policy in rows("--list-policies"):
        row = re.search(rf"^\| `{policy['name']}` .*", manual, re.M)[0]
        for param in policy["params"]:
            assert f"`{param['name']}`" in row
            defaults = (str(param[unit]).replace(str(2**31 - 1), "no limit")
                        for unit in ("in_references", "in_milliseconds"))
            assert re.search(rf"^\| `{param['name']}` .*\| %s \| %s( ms)? \|" % tuple(defaults),
                             manual, re.M)


def test_policy_from_the_manual_needs_no_other_edit(tmp_path):
    code, *_ = re.findall(r"```c\n(.*?)```", (ROOT / "docs/policies.md").read_text(), re.S)
    (tmp_path / "mru.c").write_text(code)
    sources = [path for pattern in ("tools/sim/**/*.c", "mm/policy/**/*.c")
               for path in ROOT.glob(pattern) if path.name != "mru.c"]
    subprocess.run(["gcc", "-std=gnu11", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}", "mru.c",
                    *sources, "-lz", "-lm", "-o", "sim"], check=True)
    line = "--policy mru,lru --frames 3 --refs 'A B C D A B C D A B C D'"
    assert column("faults", line, program=tmp_path / "sim") == [6, 12]
