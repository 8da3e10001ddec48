"""The small races of tests/guest/scenarios.c, and the machines on which they are explored."""
import re

from machine import GUEST, ROOT, quire
from rig import program

NAMES = re.findall(r"(?m)^(?:CASE|SCENARIO)\((\w+)\)", (GUEST / "scenarios.c").read_text())
SMALL = "--mem 4M --swap 1M"  # at each switch, the auditor looks at every frame and every slot
MEMORY = {"faults_with_no_frame_free": "frames=24", "fault_and_eviction": "frames=24",
          "fault_and_write": "frames=24", "faults_with_swap_full": "frames=24 --swap 128K",
          "fault_and_new_tables": "frames=4096 --swap 8M",  # which is all of RAM
          "fault_and_a_run_of_frames": "frames=4096 --swap 8M"}
SETTINGS = ["preset=textbook", "policy=fifo", "policy=refault", "alloc=equal policy=clock"]


def explore(name, *flags, setting=SETTINGS[0], first=1, root=ROOT, timeout=300):
    machine = f"{SMALL} {MEMORY.get(name, '')} {setting} schedule={first}"
    return quire("explore", *flags, *machine.split(), "--", program("scenarios"), name, root=root,
                 timeout=timeout)
