"""The little that the launcher reads of an executable."""
import mmap
import struct
from pathlib import Path
from typing import Optional

QUIRE_MARK = b"Quire ABI 1\0"  # see user/libc/start.asm
MAGIC_32 = b"\x7fELF\1"
PAGE, SEGMENT_LOAD = 4096, 1


def is_for_quire(path: Path) -> bool:
    """The linker's flags decide where the mark lies, so it may be anywhere."""
    with path.open("rb") as file:
        if file.read(len(MAGIC_32)) != MAGIC_32:
            return False
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            return data.find(QUIRE_MARK, 0) >= 0


def page_of(path: Path, address: int, offset: int) -> Optional[bytes]:
    """The page at OFFSET in the file, if this is a program that has that page at ADDRESS."""
    if not path.is_file() or not is_for_quire(path):
        return None
    with path.open("rb") as file:
        table, count = struct.unpack("<28xI12xH", file.read(46))
        file.seek(table)
        for kind, place, start, size in struct.iter_unpack("<III4xI12x", file.read(32 * count)):
            if (kind == SEGMENT_LOAD and start - PAGE < address < start + size and
                    address - offset == start - place):
                file.seek(offset)
                return file.read(PAGE).ljust(PAGE, b"\0")
    return None
