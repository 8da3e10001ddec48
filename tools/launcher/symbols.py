"""Turns the addresses of a backtrace into functions and source lines."""
import itertools
import os
import re
import subprocess
from pathlib import Path

from .project import ROOT, cross_tool, origin


def shorten(place: str) -> str:
    place = place.split(" (discriminator")[0]
    place = re.sub(r"/([\w/]+?)//\1/", r"/\1/", place)  # NASM records a file's directory twice
    for prefix in (f"{os.getcwd()}/", f"{ROOT}/", f"{origin()}/"):
        place = place.removeprefix(prefix)
    return os.path.normpath(place)


def calls_at(executable: Path, addresses: list[str]) -> list[str]:
    """One line for each call, inlined ones too."""
    if not addresses:
        return []
    done = subprocess.run([cross_tool("addr2line"), "-afi", "-e", str(executable), *addresses],
                          capture_output=True)
    if done.returncode != 0:
        return addresses
    calls, address = [], ""
    lines = iter(os.fsdecode(done.stdout).splitlines())
    for line in lines:
        if line.startswith("0x"):
            address = line
            continue
        place = next(lines)
        calls.append(address if line == "??" else f"{address} in {line} ({shorten(place)})")
        if line == "main":
            break
    return calls


def listing(calls: list[str]) -> str:
    lines: list[str] = []
    for call, repeats in itertools.groupby(calls):
        again = ", again and again" if len(list(repeats)) > 1 else ""
        lines.append(f"    {'from' if lines else 'at'} {call}{again}\n")
    return "".join(lines)
