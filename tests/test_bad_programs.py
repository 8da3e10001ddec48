"""No program can crash or hang the kernel, read what is not its own, or use something up for good.
"""
import pytest

from machine import run
from rig import check_disk, make_disk, program, run_cases

TRIES = {"calls": 15000, "frames": 2000, "code": 500}


@pytest.mark.parametrize("what", TRIES)
def test_fuzz(what):
    result = run(program("fuzz"), what, 1, TRIES[what], flags="--disk disk.img frames=128")
    assert result.out == "fuzz: ok\n"
    check_disk("disk.img")


def test_old_data_never_shows():
    make_disk("disk.img", used=True)
    run_cases("old_data", flags="--disk disk.img frames=128")


def test_each_resource_runs_out_and_comes_back():
    make_disk("disk.img", "3M", "-b 1024 -N 128")
    result = run_cases("exhaust", flags="--disk disk.img --mem 6M --swap 2M")
    assert "swap is full): killed process" in result.err
    check_disk("disk.img")


def test_the_limits_of_a_large_machine():
    result = run_cases("exhaust", "a_fork_bomb", "regions", flags="--mem 64M")
    assert result.stats["oom_kills"] == 0


@pytest.mark.parametrize("swap, cause", [("0", "there is no swap"), ("2M", "swap is full")])
def test_a_hog_dies_and_the_shell_lives_on(swap, cause):
    result = run("sh", "-c", "./hog; echo $?; ./hog; echo $?",
                 flags=f"--mem 6M --swap {swap} --put {program('hog')}")
    assert result.out == "137\n137\n"
    assert result.err.count(f"{cause}): killed process") == result.err.count("(hog)") == 2


def test_no_memory_call_keeps_the_others_waiting():
    """An instruction takes 4 ns of the guest's time. The auditor's passes would be pauses too."""
    run_cases("long_calls", flags=["audit=off", "--qemu", "-icount shift=2,sleep=off"], timeout=240)
