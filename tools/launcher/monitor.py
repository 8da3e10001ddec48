"""QEMU's monitor, in its JSON form.  It tells of a reset or a full disk, and shows the machine."""
import json
import os
import re
import select
import time
from pathlib import Path
from typing import Any

from .layout import Unreadable
from .qemu import value

SECONDS_TO_ANSWER = 10


class Monitor:
    """It is on two named pipes, which only this user can reach."""

    def __init__(self, scratch: Path) -> None:
        self.to_qemu, self.from_qemu = (self.pipe(scratch / f"monitor.{way}")
                                        for way in ("in", "out"))
        # With -no-shutdown, a machine that resets is left standing as it was.
        self.arguments = ["-chardev", f"pipe,id=monitor,path={value(scratch / 'monitor')}",
                          "-mon", "chardev=monitor,mode=control", "-no-shutdown"]
        self.scratch = scratch
        self.events: list[dict[str, Any]] = []
        self.answers: dict[int, Any] = {}
        self.unread, self.asked = b"", 0
        self.tell("qmp_capabilities")

    @staticmethod
    def pipe(path: Path) -> int:
        os.mkfifo(path, 0o600)
        return os.open(path, os.O_RDWR)

    def tell(self, command: str, **arguments: str) -> None:
        self.asked += 1
        message = {"execute": command, "arguments": arguments, "id": self.asked}
        os.write(self.to_qemu, json.dumps(message).encode())

    def listen(self, seconds: float = 0) -> None:
        if select.select([self.from_qemu], [], [], seconds)[0]:
            *lines, self.unread = (self.unread + os.read(self.from_qemu, 1 << 16)).split(b"\n")
            for message in map(json.loads, lines):
                if "event" in message:
                    self.events.append(message)
                elif "id" in message:
                    self.answers[message["id"]] = message.get("return", "")

    def ask(self, command: str, **arguments: str) -> Any:
        self.tell(command, **arguments)
        deadline = time.monotonic() + SECONDS_TO_ANSWER
        while self.asked not in self.answers:
            if time.monotonic() > deadline:
                raise Unreadable("QEMU does not answer")
            self.listen(0.1)
        return self.answers.pop(self.asked)

    def run(self, line: str) -> str:
        """A command as one would type it."""
        return str(self.ask("human-monitor-command", **{"command-line": line}))

    def is_running(self) -> bool:
        return bool(self.ask("query-status")["running"])

    def registers(self) -> dict[str, int]:
        pairs = re.findall(r"\b(E..|CR\d|CPL)=(\w+)", self.run("info registers"))
        return {name: int(number, 16) for name, number in pairs}

    def read_physical(self, address: int, size: int) -> bytes:
        words = re.findall(r" 0x(\w{8})", self.run(f"xp /{size // 4}wx {address:#x}"))
        if len(words) != size // 4:
            raise Unreadable(f"there is no RAM at {address:#x}")
        return b"".join(int(word, 16).to_bytes(4, "little") for word in words)

    def explain_full_drive(self, drive: str, reason: str) -> str:
        what = "swap disk" if drive == "swap" else "disk"
        if not (self.scratch / ("swap.img" if drive == "swap" else "disk.img")).exists():
            return f"the host has no room for the image that was given to --disk ({reason})"
        return (f"{self.scratch.parent} has no room for the guest's {what} ({reason}): "
                "set TMPDIR to a directory with more")
