"""Every policy on the real MMU: the textbook's answers, and the simulator's."""
import csv
import json
import random
import re

import pytest

import lecture
from machine import ROOT, quire, run

POLICIES = sorted(path.stem for path in (ROOT / "mm/policy").glob("*.c"))


def play(policy, cases, flags=""):
    """What `refs` prints for each (references, frames).  opt allows no shell around it."""
    flags = f"policy={policy} {flags}"
    if policy == "opt":
        return [run("refs", "--frames", frames, *references.split(), flags=flags).out
                for references, frames in cases]
    script = "".join(f"refs --frames {frames} {references}\n" for references, frames in cases)
    return re.findall(r"(?s).*?\nfaults=\d+\n", run("sh", "-c", script, flags=flags).out)


def row(output, label):
    return [cell for line in output.splitlines() if line.startswith(f"{label} ")
            for cell in line.split()[1:]]


@pytest.mark.parametrize("policy", lecture.POLICIES)
def test_the_lectures_answers(policy):
    answers = [answer[1:] for answer in lecture.ANSWERS if answer[0] == policy]
    outputs = play(policy, [answer[:2] for answer in answers], "exact=on")
    assert [output.splitlines()[-1] for output in outputs] == \
        [f"faults={faults}" for _, _, faults in answers]


def random_case(seed):
    dice = random.Random(seed)
    frames = dice.randint(1, 20)
    pages = [dice.randrange(dice.choice([frames, 3 * frames])) for _ in range(300)]
    return " ".join(f"{page}{'w' * (dice.random() < 0.3)}" for page in pages), frames


@pytest.mark.parametrize("policy", POLICIES)
def test_the_kernel_agrees_with_the_simulator(policy):
    cases = [random_case(f"{policy} {n}") for n in range(2 if policy == "opt" else 4)]
    outputs = play(policy, cases, "seed=7 window=25")
    assert len(outputs) == len(cases)
    for (references, frames), output in zip(cases, outputs):
        simulate = ["sim", "--policy", policy, "--frames", frames, "--refs", references, "seed=7",
                    *(["window=25"] if policy.startswith("ws") else [])]
        steps = json.loads(quire(*simulate, "--steps", "--format", "json").out)
        [total] = csv.DictReader(quire(*simulate, "--format", "csv").out.splitlines())
        assert row(output, "fault") == [".F"[step["fault"]] for step in steps]
        assert row(output, "victim") == [step["victim"] for step in steps if step["victim"]]
        for label in steps[0]["working"].keys() - {"tick"}:
            shown = re.findall(rf"(?m)^{label} (.*)", output)
            assert " ".join(shown).split() == [step["working"][label] or "-" for step in steps]
        assert output.endswith(f"writebacks={total['writebacks']}\nfaults={total['faults']}\n")


def test_refs_takes_a_policy_of_its_own_and_names_it():
    script = "".join(f"refs {flags} --frames 3 {lecture.BELADY}\n" for flags in (
        "", "--policy OPT", "policy=fifo", "tick=1 --policy=lru-counter", "bits=3"))
    out = run("sh", "-c", script, flags="policy=aging tick=1").out
    assert ["".join(parts) for parts in re.findall(r"(?m)^(.*) with 3 frames,?(.*)", out)] == [
        "aging tick=1 bits=8", "opt", "fifo", "lru-counter tick=1", "aging tick=1 bits=3"]
    assert re.findall(r"faults=(\d+)", out) == ["10", "7", "9", "10", "10"]
    assert max(map(len, out.splitlines())) <= 78


def test_refs_names_a_mistake():
    mistakes = {"--policy lur": '"lur"', "--policy fifo tick=2": 'fifo has no parameter "tick"',
                "--policy aging bits=99": "31", "--policy": "needs a value",
                "--policy " + "x" * 200: "longer than"}
    script = "".join(f"refs --frames 1 1 {flags} 2>&1\n" for flags in mistakes) + "true"
    lines = run("sh", "-c", script).out.splitlines()
    assert len(lines) == len(mistakes)
    assert all(cause in line for cause, line in zip(mistakes.values(), lines)), lines


def test_a_dirty_victim_really_goes_to_swap_and_a_clean_one_does_not():
    stats = run("refs", "--frames", 1, "1w", 2, 1, 2, 1, flags="policy=fifo").stats
    assert (stats["swap_out_pages"], stats["swap_in_pages"]) == (1, 2)


@pytest.mark.parametrize("policy", [policy for policy in POLICIES if policy != "opt"])
def test_every_policy_pages_real_programs(policy):
    result = run("thrash", "-s", "1M", "-p", "random", "-n", 2, flags=f"policy={policy} frames=128")
    assert result.out.endswith("ok\n") and result.stats["swap_in_pages"] > 100


@pytest.mark.parametrize("policy", ["lfu", "mfu", "lru", "random"])
def test_an_instruction_always_finishes_in_the_fewest_frames(policy):
    flags = f"policy={policy} frames=16 exact=on loadctl=off"
    assert run("thrash", "-s", "128K", "-n", 6, "-r", 1, flags=flags).out.endswith("ok\n")


def test_opt_is_refused_without_a_future():
    result = quire("run", "policy=opt", "--", "echo", "hello")
    assert (result.status, result.out) == (125, "") and "needs to know the future" in result.err


def test_a_trace_holds_the_programs_references(tmp_path):
    (tmp_path / "walk.c").write_text("""
        #include <sys/mman.h>
        int main(void) {
            volatile char *p = mmap((void *)0x40000000, 1 << 20, 3, MAP_PRIVATE | MAP_ANON, -1, 0);
            for (int i = 0; i < 20; i++) p[i * 4096] = 1;
            for (int i = 0; i < 20; i++) p[i * 4096 + 4];
        }""")
    run("walk.c", flags="--trace walk.trace")
    header, *lines = (tmp_path / "walk.trace").read_text().splitlines()
    assert header == "# quire trace 1"
    assert [line for line in lines if line.startswith("2 4000") or line.startswith("2 4001")] == \
        [f"2 {0x40000000 + i * 4096:08x} W" for i in range(20)] + \
        [f"2 {0x40000004 + i * 4096:08x} R" for i in range(20)]
    simulated = quire("sim", "--policy", "lru", "--frames", 8, "--format", "csv", "walk.trace")
    assert simulated.out.splitlines()[1].startswith(f"lru,8,{len(lines)},")


@pytest.mark.parametrize("policy", ["refault", "clock-pro"])
@pytest.mark.parametrize("exact", ["on", "off"])
def test_the_retry_after_a_fault_is_no_second_use_so_a_loop_is_resisted(policy, exact):
    flags = f"policy={policy} frames=96 exact={exact} pageout=off prefetch=off"
    stats = run("thrash", "-s", "512K", "-p", "loop", "-r", 10, flags=flags).stats
    assert stats["faults_major"] < 0.6 * 10 * 128, "LRU misses every time"
