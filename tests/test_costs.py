"""Work does not grow with what it should pass over. The guest's clock counts instructions here."""
import pytest

from machine import ROOT
from rig import check_disk, make_disk, run_cases

POLICIES = sorted({path.stem for path in (ROOT / "mm/policy").glob("*.c")} - {"opt"})


def count(*cases, flags="", program="costs"):
    result = run_cases(program, *cases, timeout=200,
                       flags=["audit=off", "--qemu", "-icount shift=3,sleep=off", *flags.split()])
    print(result.err)


@pytest.mark.parametrize("policy", POLICIES)
def test_an_eviction_passes_over_no_page_that_cannot_leave(policy):
    count("evicting_beside_locked_pages", "evicting_beside_unswappable_pages",
          flags=f"--swap 0 frames=2000 policy={policy}")


@pytest.mark.parametrize("policy", ["fifo", "lfu", "refault"])
def test_a_local_eviction_passes_over_no_page_of_another_process(policy):
    count("evicting_beside_another_process", flags=f"frames=2000 alloc=equal policy={policy}")


def test_nearly_full_swap_is_no_dearer():
    count("swapping_when_swap_is_nearly_full", flags="--mem 16M --swap 64M")


def test_calls_on_huge_files():
    count("a_clean_fsync_costs_nothing", "calls_on_a_huge_sparse_file_let_others_run")


def test_calls_on_files_pass_over_nothing():
    make_disk("disk.img", options="-N 4800")
    count(program="file_costs", flags="--disk disk.img")


def test_what_is_cached_does_not_wait_for_the_disk():
    make_disk("disk.img")
    run_cases("file_waits", flags="--disk disk.img --mem 128M --iops 300 prefetch=off")
    check_disk("disk.img")


@pytest.mark.parametrize("flags", ["policy=aging", "policy=nru alloc=ws", "policy=lru alloc=pff"])
def test_a_tick_is_short(flags):
    count("an_array_that_many_children_share", "many_frames", "one_page_with_many_mappings",
          program="tick_costs", flags=f"--mem 128M {flags}")


@pytest.mark.parametrize("case", ["auditing_many_tables", "auditing_many_mappings"])
def test_the_auditor_rests_before_a_long_pass(case):
    count(case, program="tick_costs", flags="audit=on")


def test_load_control_does_not_stop_the_machine():
    count("one_page_with_many_mappings_while_another_thrashes", program="tick_costs",
          flags="frames=1024")
