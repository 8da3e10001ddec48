"""`quire debug`: the machine of `quire run`, with gdb on QEMU's stub."""
import functools

from . import debug_replay, debug_wait
from .arguments import Parser
from .debug_gdb import Gdb
from .debug_link import DebugLink
from .debug_stub import Stub, gdb_command
from .machine import Machine, scratch_directory
from .project import Refusal, say

DESCRIPTION = """\
Boots a Quire that is built without optimisation, and stops it under gdb.  gdb knows the
symbols of the kernel and of whichever program is running.  Try `break main` or `vm catch`, then
`continue`; `help vm` lists the commands that show memory.  Ctrl-C returns to gdb's prompt."""

EXAMPLE = "quire debug --gdb 'vm catch swap-in' --gdb continue frames=256 -- thrash -s 4M"


def main(arguments: list[str]) -> int:
    parser = Parser("debug", DESCRIPTION, EXAMPLE)
    parser.add_single_run_flags()
    parser.add_argument("--gdb", action="append", default=[], metavar="'COMMAND'",
                        help="a command for gdb to run first; may be repeated")
    parser.add_argument("--batch", action="store_true", help="leave after the --gdb commands")
    parser.add_argument("--record", action="store_true",
                        help="run to the end first, then debug a replay, which can go backwards")
    parser.add_argument("--optimized", action="store_true", help="boot the kernel of `quire run`")
    parser.add_argument("--wait", action="store_true",
                        help="start no gdb, but wait for one in another terminal")
    request, flags = parser.parse_request(arguments)
    request.unoptimized = not flags.optimized
    if flags.wait and (flags.gdb or flags.batch or flags.record):
        raise Refusal("--wait starts no gdb, so it cannot be used with --gdb, --batch or --record")
    if flags.record:
        debug_replay.check(request)
    with scratch_directory(request.dry_run) as scratch:
        machine = Machine(request, scratch, optimise="-O0")
        stub = Stub(machine, replaying=flags.record)
        if not flags.record:
            machine.command += stub.arguments()
        if request.dry_run and not flags.record:
            status = machine.run()
            (scratch / "gdb.json").write_text(stub.settings())
            say(f"it waits for: {gdb_command(scratch / 'gdb.json')}")
            return status
        if flags.wait:
            return debug_wait.run(machine, stub)
        with Gdb(stub, flags.gdb, flags.batch) as gdb:
            if flags.record:
                return debug_replay.run(machine, gdb)
            return machine.run(functools.partial(DebugLink, gdb=gdb))
