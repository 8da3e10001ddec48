"""Tells `quire debug` whose turn it is at the terminal.  The other end is debug_link.py."""
import contextlib
import os
from typing import Optional

import gdb

import command

RUNNING, STOPPED, INTERRUPT, QUITTING = b"r", b"s", b"i", b"q"

_descriptor = -1


def tell(news: bytes) -> None:
    """Returns when the launcher has acted, and has printed all that the guest wrote before."""
    gdb.flush()
    with contextlib.suppress(OSError):  # it stops listening once the machine is off
        os.write(_descriptor, news)
        os.read(_descriptor, 1)


@command.command(needs_memory=False)
def interrupt() -> None:
    """Send the guest a Ctrl-C, which arrives when it next runs.
    A Ctrl-C at the keyboard goes to gdb instead."""
    if _descriptor < 0:
        raise gdb.GdbError("Press Ctrl-C in the machine's own terminal, while it runs.")
    tell(INTERRUPT)


def install(descriptor: Optional[int]) -> None:
    """A gdb that was started by hand has a terminal of its own, and so no channel."""
    global _descriptor
    if descriptor is None:
        return
    _descriptor = descriptor
    os.set_inheritable(descriptor, False)
    gdb.events.cont.connect(lambda event: tell(RUNNING))
    for registry in (gdb.events.stop, gdb.events.exited, gdb.events.before_prompt):
        registry.connect(lambda *event: tell(STOPPED))
    gdb.events.gdb_exiting.connect(lambda event: tell(QUITTING))
    gdb.execute("define hook-kill\npython import channel; channel.tell(channel.QUITTING)\nend")
