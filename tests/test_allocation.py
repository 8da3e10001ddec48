"""Several processes: shares of the frames, load control, and pure paging."""
import pytest

from machine import GUEST, VMBENCH, quire, run
from rig import run_cases

MECHANISMS = GUEST / "mechanisms.c"


@pytest.mark.parametrize("policy", ["fifo", "refault", "wsclock"])
@pytest.mark.parametrize("alloc", ["equal", "proportional", "ws", "pff"])
def test_each_scheme_keeps_the_data_right(alloc, policy):
    result = run("thrash", "-s", "1M", "-p", "skew", "-n", 3,
                 flags=f"frames=200 alloc={alloc} policy={policy}")
    assert result.out.endswith("ok\n") and result.stats["swap_in_pages"] > 0


@pytest.mark.parametrize("policy", ["fifo", "clock", "random"])
def test_under_equal_shares_a_hog_costs_its_neighbour_nothing(policy):
    def faults(alloc):
        flags = f"frames=512 alloc={alloc} policy={policy}"
        return int(run(MECHANISMS, "neighbour", flags=flags).out.removeprefix("faults="))
    assert faults("equal") == 0
    assert faults("global") > 100


def test_load_control_cures_thrashing():
    """The guest's clock counts instructions, since on a fast host the jobs end in a few turns."""
    flags = ["frames=4096", "policy=clock", "--qemu", "-icount shift=0"]
    off, on = (run(VMBENCH, "crowd", flags=[*flags, f"loadctl={setting}"], timeout=240).stats
               for setting in ("off", "on"))
    assert off["suspensions"] == 0 < on["suspensions"]
    assert on["disk_read_pages"] * 5 < off["disk_read_pages"]


FAIRNESS = {
    "readers_of_shared_memory_are_not_suspended": "frames=1024",
    "nor_are_readers_of_inherited_pages_that_refault": "frames=1024 policy=fifo",
    "nor_is_the_parent_that_made_those_pages": "frames=1024 policy=fifo",
    "readers_are_resumed_together": "frames=1024",
    "but_readers_of_different_parts_are": "frames=1024",
    "nor_are_those_that_read_each_page_once": "frames=1024",
    "pff_shrinks_an_idle_share_to_the_floor": "alloc=pff",
    "pff_takes_from_the_lowest_fault_rate": "frames=1024 alloc=pff loadctl=off",
    "untouched_shared_memory_takes_no_tables": "",
    "hidden_shared_memory_is_charged_to_its_holder": "--mem 8M --swap 2M",
}


@pytest.mark.parametrize("case", FAIRNESS)
def test_the_right_process_pays(case):
    run_cases("fairness", case, flags=FAIRNESS[case])


def test_load_control_reads_working_sets_back_in_bulk():
    """The guest's clock counts instructions, so that no window ends while the jobs thrash."""
    run_cases("fairness", "working_sets_come_back_in_bulk",
              flags=["frames=1024", "--qemu", "-icount shift=0"])


@pytest.mark.parametrize("flags", ["policy=clock", "--swap 0", "alloc=proportional", "pageout=off"])
def test_freed_pages_go_first(flags):
    run_cases("fairness", "freed_pages_go_first", flags=f"frames=1024 {flags}")


def test_nobody_starves_behind_a_job_that_never_ends():
    script = "thrash -s 1500K -p random -r 100000 & thrash -s 1500K -p random -r 600; kill $!"
    result = run("sh", "-c", script, flags="frames=512")
    assert result.out.endswith("ok\n") and result.stats["suspensions"] > 0


def test_pure_paging_takes_frames_at_once_or_fails():
    result = run(MECHANISMS, "pure", flags="frames=512 paging=pure")
    assert result.out == "ok\n" and result.stats["swap_out_pages"] == 0


@pytest.fixture
def big_job(tmp_path):
    (tmp_path / "big.c").write_text("""
        #include <stdio.h>
        #include <unistd.h>
        volatile char data[300 * 4096];
        int main(void) { data[0]++; write(1, "(", 1); usleep(100000); write(1, ")", 1); }""")
    return "big.c"


def test_a_pure_job_waits_until_its_frames_are_free(big_job):
    assert quire("cc", big_job, "-o", "big").status == 0
    result = run("sh", "-c", "./big & ./big & ./big & wait",
                 flags="--put big frames=600 paging=pure")
    assert result.out == "()()()" and result.stats["swap_out_pages"] == 0


def test_a_held_job_and_its_parent_do_not_wait_for_each_other():
    result = run_cases("fairness", "a_held_job_is_refused_if_its_parent_waits_on_a_pipe",
                       "or_for_a_signal", "but_not_if_it_only_sleeps",
                       flags="frames=512 paging=pure")
    assert result.err.count("can never get more than") == 2


def test_a_pure_job_that_can_never_fit_is_refused(big_job):
    result = run(big_job, flags="frames=256 paging=pure", status=137)
    assert "can never get more than 240" in result.err and result.out == ""
