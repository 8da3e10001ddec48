"""How `make soak` hands out its runs. The parts here are stand-ins, and boot nothing."""
import os
import re
from functools import partial

import soak_runs
from soak_runs import run_all, side_by_side


def note(folder, seed):
    assert os.listdir() == []
    (folder / str(seed)).touch(exist_ok=False)


def stumble(seed):
    print("the flags of this run")
    raise OSError(f"no room for {seed}")


def noted(folder):
    return sorted(int(path.name) for path in folder.iterdir())


def test_the_parts_advance_together():
    assert side_by_side({"many": 4, "few": 2}, 7) == [
        ("few", 7), ("many", 7), ("many", 8), ("few", 8), ("many", 9), ("many", 10)]


def test_a_failure_is_told_and_the_others_still_run(tmp_path, capsys):
    actions = {"note": partial(note, tmp_path), "stumble": stumble}
    assert run_all(actions, side_by_side({"note": 6, "stumble": 2}, 1), 0, 2) == 2
    said = capsys.readouterr().out
    assert noted(tmp_path) == [1, 2, 3, 4, 5, 6]
    assert "--only stumble --seed 2 --runs 1\nthe flags of this run\n" in said
    assert "note: 6 runs, 0 failed" in said and "stumble: 2 runs, 2 failed" in said


def test_a_soak_goes_on_where_its_last_line_says(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(soak_runs, "RUNS_PER_LINE", 4)
    assert run_all({"note": partial(note, tmp_path)}, side_by_side({"note": 10}, 0), 3, 1) == 0
    assert noted(tmp_path) == list(range(3, 10))
    lines = re.findall(r"(\d+) of 10 runs.* --skip (\d+) ", capsys.readouterr().out)
    assert [done for done, _ in lines] == ["4", "8"]
    assert all(3 <= int(skip) <= int(done) for done, skip in lines)
