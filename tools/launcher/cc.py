"""`quire cc`: gcc, aimed at Quire."""
from .compiler import compile_for_quire
from .project import Refusal, build, say

HELP = """\
usage: quire cc GCC-ARGUMENT...

Compiles and links a static program for Quire, with newlib as its C library.
It takes gcc's arguments.  Debug information and libm are always included.

example:
  quire cc -O2 -Wall sort.c -o sort && quire run frames=256 -- ./sort"""


def main(arguments: list[str]) -> int:
    if arguments in ([], ["--help"], ["-h"]):
        print(HELP)
        return 0 if arguments else 1
    build()
    try:
        return compile_for_quire(arguments)
    except Refusal as refusal:
        say(str(refusal))
        return 1  # as gcc itself would
