"""What the machine may do at any moment. tests/unit/ has the drivers' tests against models."""
import socket
import subprocess
import time

from machine import QUIRE
from rig import program, run_cases


def test_a_non_maskable_interrupt_changes_no_register():
    command = [QUIRE, "run", "--timeout", "60", "--qemu",
               "-monitor unix:monitor,server=on,wait=off", "--", program("registers")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as guest:
        assert guest.stdout.readline() == b"ready\n"
        with socket.socket(socket.AF_UNIX) as monitor:
            monitor.connect("monitor")
            for _ in range(300):
                monitor.sendall(b"nmi\n")
                time.sleep(0.003)
                if not monitor.recv(1 << 16):
                    break
        assert guest.communicate()[0] == b"ok survive\n"


def test_ticks_that_outlast_their_period_starve_nothing():
    """At a microsecond for each instruction, as with a breakpoint in the timer's page."""
    run_cases("slow_ticks", flags=["audit=off", "--qemu", "-icount shift=10,sleep=off"])
