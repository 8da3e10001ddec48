"""Runs the compiler, and says in one line when a program wants something that Quire lacks."""
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Optional

from .project import COMPILER, Refusal

CXX_SUFFIXES = (".cc", ".cp", ".cxx", ".cpp", ".CPP", ".c++", ".C")
SEE_MANUAL = "docs/c-library.md says what it has"


def refuse_cxx(name: str) -> Refusal:
    return Refusal(f"{name} is C++, and Quire's programs are written in C")


def is_system_header(name: str) -> bool:
    """The host's C library tells its own headers and functions from a program's."""
    top = Path("/usr/include")
    return any((directory / name).is_file() for directory in [top, *top.glob("*-linux-*")])


def is_system_function(name: str) -> bool:
    import ctypes
    import ctypes.util
    return any(hasattr(ctypes.CDLL(ctypes.util.find_library(part)), name) for part in "cm")


def find_lack(messages: str) -> Optional[Refusal]:
    missing = re.search(r"(?m)^(.*?):\d+:\d+: fatal error: (\S+): No such file.*\n.*include *<",
                        messages)
    if missing and "." not in missing[2]:
        return refuse_cxx(missing[1])
    if missing and is_system_header(missing[2]):
        return Refusal(f"Quire has no <{missing[2]}>; {SEE_MANUAL}")
    # Newer compilers stop at a call with no declaration, and older ones leave it to the linker.
    called = set(re.findall(r"(?:undefined reference to|error: implicit declaration of function) "
                            r"\W(\w+)", messages))
    lacking = sorted(name for name in called if is_system_function(name) and not is_ours(name))
    if lacking:
        return Refusal(f"Quire has no {' or '.join(f'{name}()' for name in lacking)}; {SEE_MANUAL}")
    return None


def is_ours(function: str) -> bool:
    link = [str(COMPILER), "-Wl,--defsym=main=0", f"-Wl,--require-defined={function}"]
    return subprocess.run([*link, "-o", os.devnull], capture_output=True).returncode == 0


def compile_for_quire(arguments: list[str], stdin: Optional[int] = None) -> int:
    """Returns the compiler's status, or raises a Refusal in place of its messages."""
    for before, word in zip(["", *arguments], arguments):
        if word.endswith(CXX_SUFFIXES) and before != "-o" and not word.startswith("-"):
            raise refuse_cxx(word)
    colour = sys.stderr.isatty() and os.environ.get("TERM", "dumb") != "dumb"
    done = subprocess.run([str(COMPILER), *["-fdiagnostics-color"] * colour, *arguments],
                          stdin=stdin, stderr=subprocess.PIPE)
    plain = re.sub(r"\x1b\[[\d;]*[mK]", "", done.stderr.decode(errors="replace"))
    lack = find_lack(plain) if done.returncode != 0 else None
    if lack:
        raise lack
    sys.stderr.buffer.write(done.stderr)
    sys.stderr.flush()
    return done.returncode
