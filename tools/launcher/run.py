"""`quire run`."""
from .arguments import Parser
from .machine import Machine, scratch_directory

DESCRIPTION = """\
Boots Quire and runs PROGRAM: one on the guest's disk, a .c file, or what `quire cc` made.
Without one, the shell starts.  The status is the program's; 128 + N after signal N; 124 after
--timeout; and 125 for a panic, a triple fault or a refused option."""


def main(arguments: list[str]) -> int:
    parser = Parser("run", DESCRIPTION, "quire run --mem 8M policy=fifo -- thrash -s 24M")
    parser.add_single_run_flags()
    parser.add_argument("--unoptimized", action="store_true",
                        help="boot the kernel of `quire debug`, whose backtraces miss no call")
    request, _ = parser.parse_request(arguments)
    with scratch_directory(request.dry_run) as scratch:
        return Machine(request, scratch).run()
