"""The gdb process, and the socket on which it meets QEMU.  tools/gdb/start.py is its other half."""
import ctypes
import json
import os
import signal
import socket
import subprocess
from pathlib import Path
from typing import Optional

from .machine import Machine
from .project import BUILD, KERNEL, ROOT, origin, tool, toolchain
from .qemu import PR_SET_PDEATHSIG, value

SCRIPTS = ROOT / "tools/gdb"
SECONDS_TO_LEAVE = 2


class Gdb:
    """As a context manager, it leaves no gdb behind."""

    def __init__(self, machine: Machine, commands: list[str], batch: bool) -> None:
        self.program = tool(toolchain("GDB"), "gdb")
        self.machine, self.commands, self.batch = machine, commands, batch
        self.process: Optional["subprocess.Popen[bytes]"] = None
        self.channel, self.far_end = socket.socketpair()
        # A socket's path has room for only 107 bytes, so a long one goes through /proc.
        self.directory = os.open(machine.scratch, os.O_RDONLY)
        self.stub = machine.scratch / "gdb.socket"
        if len(bytes(self.stub)) > 100:
            self.stub = Path(f"/proc/{os.getpid()}/fd/{self.directory}/gdb.socket")

    def __enter__(self) -> "Gdb":
        return self

    def __exit__(self, *exception: object) -> None:
        self.end()
        os.close(self.directory)

    def stub_arguments(self) -> list[str]:
        """For QEMU.  Only this user can reach the socket, and no network port is opened."""
        words = ["-S", "-chardev", f"socket,id=gdb,path={value(self.stub)},server=on,wait=off",
                 "-gdb", "chardev:gdb"]
        # Only this mode stops the timer while gdb steps.  In the default one, a tick can end a step
        # before its instruction has run, and a breakpoint is then hit twice.
        if not any("accel" in word or "kvm" in word for word in self.machine.request.qemu):
            words += ["-accel", "tcg,thread=single"]
        return words

    def executables(self) -> dict[str, str]:
        """For each name that a program can have in the guest, the host's copy with symbols."""
        payload = self.machine.payload
        names = [path.name for path in [*(BUILD / "bin").iterdir(), *payload.files]]
        return {name: str(payload.executable(name).absolute()) for name in names}

    def start(self, replaying: bool = False) -> None:
        argv = self.machine.payload.argv
        settings = self.machine.scratch / "gdb.json"
        settings.write_text(json.dumps({
            "stub": str(self.stub), "channel": self.far_end.fileno(), "root": str(ROOT),
            "executables": self.executables(), "origin": str(origin()),
            "program": os.path.basename(argv[0] if argv else "sh"),
            "replaying": replaying, "batch": self.batch}))
        words = [self.program, "-q", "-nx", *(["-batch"] if self.batch else []),
                 "-iex", "set debuginfod enabled off",
                 "-iex", f"python import sys; sys.path.insert(0, {str(SCRIPTS)!a})",
                 "-x", str(SCRIPTS / "start.py")]
        for command in self.commands:
            words += ["-ex", command]
        prctl = ctypes.CDLL(None).prctl
        self.process = subprocess.Popen(
            [*words, str(KERNEL)], stdin=subprocess.DEVNULL if self.batch else None,
            env={**os.environ, "QUIRE_GDB": str(settings)}, pass_fds=[self.far_end.fileno()],
            preexec_fn=lambda: prctl(PR_SET_PDEATHSIG, signal.SIGKILL))
        self.far_end.close()

    def end(self) -> None:
        self.channel.close()
        if self.process and self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(SECONDS_TO_LEAVE)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
