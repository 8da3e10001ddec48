"""`quire debug --record`: the program runs once, and gdb is then given QEMU's replay of that run.

A replay repeats every instruction, so gdb can go backwards in it.  For that, time must be counted
in instructions, each disk request must be logged, and both runs must start from the same disks."""
import contextlib
import subprocess
from typing import Optional

from . import qemu
from .arguments import Request
from .debug_gdb import Gdb
from .debug_link import DebugLink
from .link import GRACE_SECONDS, Link
from .machine import Machine
from .project import Refusal, say


def check(request: Request) -> None:
    for flag, is_given in (("--disk", request.disk), ("--get", request.get)):
        if is_given:
            raise Refusal(f"--record cannot be used with {flag}: its disks are left unchanged")
    if request.iops:
        raise Refusal("--record cannot be used with --iops: QEMU does not replay the delays")


def command(machine: Machine, mode: str) -> list[str]:
    """The usual command, with each drive as a throw-away overlay behind the logging driver."""
    usual = qemu.command(machine.request, machine.disk.image, machine.scratch)
    words = []
    for flag, word in zip(["", *usual], usual):
        if flag == "-drive" and word.startswith(("id=files,", "id=swap,")):
            name, index = ("files", 0) if word.startswith("id=files,") else ("swap", 2)
            image = machine.disk.image if name == "files" else machine.swap
            words += [f"id={name},file={qemu.value(image)},format=raw,if=none,snapshot=on",
                      "-drive", f"driver=blkreplay,image={name},if=ide,index={index}"]
        elif flag == "-drive" and word.startswith("id=boot,"):
            words += [word.replace("id=boot,", "id=boot-image,", 1), "-drive",
                      "id=boot,driver=blkreplay,image=boot-image,if=none,readonly=on"]
        elif flag == "-chardev" and word.startswith("stdio,id=link") and mode == "replay":
            words.append("null,id=link")  # going back and forth would garble the packets
        else:
            words.append(word)
    log = qemu.value(machine.scratch / "replay")
    return [*words, "-icount", f"shift=3,rr={mode},rrfile={log}",
            "-global", "apic-common.vapic=off"]  # with it, QEMU 7.2 deadlocks on loading a snapshot


class RecordingLink(Link):
    def serve(self, timeout: Optional[float]) -> int:
        """The recording is whole only when QEMU has ended by itself."""
        status = super().serve(timeout)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.qemu.wait(GRACE_SECONDS)
        return status


def run(machine: Machine, gdb: Gdb) -> int:
    machine.command = command(machine, "record")
    status = machine.run(RecordingLink, monitored=False)
    replay = command(machine, "replay") + gdb.stub.arguments()
    if machine.request.dry_run or not (machine.scratch / "replay").exists():
        return status
    say(f"recorded a run that ended with status {status}; gdb now replays it, without its output")
    with qemu.start(replay) as process:
        try:
            link = DebugLink(process, machine.payload, None, None, gdb)
            return link.serve(machine.request.timeout)
        finally:
            process.kill()
