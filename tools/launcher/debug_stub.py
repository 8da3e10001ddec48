"""Where gdb meets the machine: a socket that only this user can reach.  No port is opened."""
import json
import os
import shlex
import subprocess
from pathlib import Path
from typing import Optional

from .debug_relay import Relay
from .machine import Machine
from .project import BUILD, ROOT, origin, toolchain
from .qemu import value

SCRIPT = ROOT / "tools/gdb/start.py"


def gdb_command(settings: Optional[Path]) -> str:
    """For a user to type."""
    variable = f"QUIRE_GDB={shlex.quote(str(settings))} " if settings else ""
    return variable + shlex.join([toolchain("GDB"), "-nx", "-x", str(SCRIPT)])


class Stub:
    def __init__(self, machine: Machine, replaying: bool) -> None:
        self.machine, self.replaying = machine, replaying
        # A socket's path has room for only 107 bytes, so a long one goes through /proc.
        directory = machine.scratch
        if len(bytes(directory)) > 90 and not machine.request.dry_run:
            directory = Path(f"/proc/{os.getpid()}/fd/{os.open(directory, os.O_RDONLY)}")
        self.of_qemu, self.for_gdb = directory / "qemu.socket", directory / "gdb.socket"
        if machine.request.dry_run:  # there will be no relay
            self.for_gdb = self.of_qemu

    def arguments(self) -> list[str]:
        """For QEMU."""
        words = ["-S", "-chardev", f"socket,id=gdb,path={value(self.of_qemu)},server=on,wait=off",
                 "-gdb", "chardev:gdb"]
        # Only this mode stops the timer while gdb steps.  In the default one, a tick can end a step
        # before its instruction has run, and a breakpoint is then hit twice.
        if not any("accel" in word or "kvm" in word for word in self.machine.request.qemu):
            words += ["-accel", "tcg,thread=single"]
        return words

    def start(self, qemu: "subprocess.Popen[bytes]") -> Relay:
        swap = None if self.replaying else self.machine.swap  # a replay writes to an overlay
        relay = Relay(self.of_qemu, self.for_gdb, self.machine.payload, swap)
        relay.start(qemu)
        return relay

    def settings(self, channel: Optional[int] = None, batch: bool = False) -> str:
        """What tools/gdb/start.py needs to know."""
        payload = self.machine.payload
        names = [path.name for path in [*(BUILD / "bin").iterdir(), *payload.files]]
        return json.dumps({
            "stub": str(self.for_gdb), "channel": channel, "kernel": str(payload.kernel),
            "executables": {name: str(payload.executable(name).absolute()) for name in names},
            "root": str(ROOT), "origin": str(origin()),
            "program": os.path.basename(payload.argv[0] if payload.argv else "sh"),
            "replaying": self.replaying, "batch": batch})
