"""vmtop, and the /proc/frames that it draws."""
import re
from collections import Counter

import pytest

from test_shell import PROMPT, Terminal, run_commands

THRASH = "thrash -s 2M -n 2 -p random -r 100000"
WATCH = f"vmtop -d 0.2 -n 8 {THRASH}; echo status $?; sleep 0.5; ps"
FRAMES = "thrash -s 1M -r 100000 & sleep 1; kill -STOP $!; sleep 0.1; " \
         "cat /proc/frames /proc/$!/status /proc/memory; echo pid $!; kill -9 $!"
ENDING = "vmtop -d 100 sh -c 'echo said; exit 3'"
MISSING = "vmtop nonesuch"


@pytest.fixture(scope="module")
def results():
    return run_commands([FRAMES, WATCH, ENDING, MISSING],
                        flags="--mem 8M frames=512 policy=clock loadctl=off")


def test_frames_accounts_for_all_of_memory(results):
    text = results[FRAMES][1]
    facts = dict(re.findall(r"^([a-z_]+) (\d+)$", text, re.MULTILINE))
    seen, owned = 0, Counter()
    for first, count, pid, use in re.findall(r"^(\d+) (\d+) (\d+) (\w+)$", text, re.MULTILINE):
        assert int(first) == seen
        seen += int(count)
        owned[use] += int(count) * (pid == facts["pid"])
    assert seen == int(facts["frames_total"])
    assert owned["dirty"] + owned["clean"] + owned["shared"] == int(facts["resident"])
    assert owned["table"] >= 2 and owned["dirty"] > 0


def test_it_takes_no_major_fault_while_the_machine_thrashes(results):
    pictures = results[WATCH][1].split(" vmtop  policy clock")[1:]
    assert len(pictures) == 8 and "\x1b" not in results[WATCH][1]
    assert any(int(re.search(r"(\d+) major", picture)[1]) > 0 for picture in pictures[1:])
    own = [re.search(r"(\d+) +(\d+) +\d+ +\d+ +(\d+) vmtop", picture) for picture in pictures]
    assert len({row[3] for row in own}) == 1 and all(row[1] == row[2] for row in own)
    cells = Counter("".join(re.findall(r"^ *\d+ (\S+)$", pictures[-1], re.MULTILINE)))
    assert cells["#"] + cells["o"] > 300 and cells["L"] == int(own[-1][2])


def test_leaving_stops_the_program_and_its_children(results):
    assert "thrash" not in results[WATCH][1].split("status 137\n")[1]


def test_it_ends_with_the_program_and_passes_on_its_result(results):
    assert results[ENDING][0] == 3 and results[ENDING][1].endswith("\nsaid\n")
    assert results[MISSING][0] == 127 and "nonesuch: No such file" in results[MISSING][1]


def test_on_a_terminal_it_redraws_in_colour_until_a_key():
    terminal = Terminal("frames=512")
    try:
        for key in "q\x03":
            terminal.pty.send(f"vmtop -d 0.1 {THRASH}\r")
            for _ in range(3):
                terminal.pty.expect(r"\x1b\[H.*?\x1b\[0;[\d;]+4[1-6]m.*?\x1b\[J")
                assert terminal.pty.after.count("\n") < 24
            terminal.pty.send(key)
            terminal.pty.expect(PROMPT)
            assert terminal.enter("echo $?") == ["0" if key == "q" else "137"]
    finally:
        terminal.pty.close(force=True)
