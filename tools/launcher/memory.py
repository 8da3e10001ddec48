"""Reads a stopped guest's memory, even the pages that its MMU cannot reach just now.

It goes through the cases of fault_step() in mm/fault.c, but only looks: no page is brought in, and
no bit is set."""
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Optional

from . import elf
from .layout import Layout, Unreadable, Value
from .programs import Payload

PAGE, ENTRIES, BLOCK = 4096, 1024, 1024
PRESENT, LARGE = 1 << 0, 1 << 7  # these two are the CPU's, and the kernel names the rest


class Memory:
    """It remembers what it has read, so it is good only until the machine runs again."""

    def __init__(self, layout: Layout, read_physical: Callable[[int, int], bytes],
                 payload: Payload, swap: Optional[Path] = None) -> None:
        self.layout, self.payload, self.swap = layout, payload, swap
        self.block = functools.cache(lambda number: read_physical(number * BLOCK, BLOCK))
        self.base = layout.addresses["KERNEL_BASE"]

    def variable(self, name: str) -> Value:
        kind = self.layout.type_of(self.layout.find("variable", name))
        return Value(self.layout, self.read, kind, self.layout.addresses[name])

    def word(self, address: int, directory: int = 0) -> int:
        return int.from_bytes(self.read(address, 4, directory), "little")

    def read(self, address: int, size: int, directory: int = 0) -> bytes:
        """DIRECTORY is the physical address of the page directory, for a user address."""
        data = b""
        while len(data) < size:
            at = address + len(data)
            if not 0 <= at < 1 << 32 or (at < self.base and not directory):
                raise Unreadable(f"there is no address {at:#x}")
            top = directory if at < self.base else (
                self.layout.addresses["kernel_directory"] - self.base)
            data += self.block_at(top, at // BLOCK * BLOCK)[at % BLOCK:]
        return data[:size]

    # ---- Each of these gives the block that begins at ADDRESS ----

    def block_at(self, directory: int, address: int) -> bytes:
        entry = self.entry_for(directory, address)
        if entry & (PRESENT | self.layout.constant("PTE_RESIDENT")):
            return self.in_frame(entry // PAGE, address)
        if entry & self.layout.constant("PTE_SWAPPED"):
            slot = entry // PAGE
            return (self.in_cache(self.variable("swap")["object"], slot, address) or
                    self.in_slot(slot, address))
        region = self.region_at(directory, address)
        if not region["object"]:
            return bytes(BLOCK)
        index = int(region["first_index"]) + (address - int(region["start"])) // PAGE
        return (self.in_cache(region["object"][0], index, address) or
                self.at_home(region["object"], index, address))

    def in_frame(self, number: int, address: int) -> bytes:
        return self.block((number * PAGE + address % PAGE) // BLOCK)

    def in_cache(self, owner: Value, index: int, address: int) -> Optional[bytes]:
        bucket = (int(owner["first_page_id"]) + index) & int(self.variable("bucket_mask"))
        frame, frames = self.variable("buckets")[bucket], self.variable("coremap")["frames"]
        while frame and (int(frame["object"]), int(frame["index"])) != (owner.address, index):
            frame = frame["next_in_bucket"]
        if not frame or frame["reading"]:
            return None
        number = (int(frame) - int(frames)) // frames[0].kind.number("byte_size")
        return self.in_frame(number, address)

    def in_slot(self, slot: int, address: int) -> bytes:
        if not self.swap:
            raise Unreadable("the swap disk is not at hand")
        with self.swap.open("rb") as file:
            file.seek(slot * PAGE + address % PAGE)
            return file.read(BLOCK).ljust(BLOCK, b"\0")

    def at_home(self, owner: Value, index: int, address: int) -> bytes:
        """Shared memory is in swap.  Of files, only programs can be read: the host has copies."""
        if index >= int(owner["pages"]):
            raise Unreadable("the page lies past the end of its file")
        if owner["pager"]["slot_of"]:
            table = owner.container("shmem", "object")["slot_tables"][index // ENTRIES]
            slot = int(table[index % ENTRIES]) if table else 0
            return self.in_slot(slot, address) if slot else bytes(BLOCK)
        program = self.payload.executable(owner["label"].text())
        page = elf.page_of(program, address // PAGE * PAGE, index * PAGE)
        if page is None:
            raise Unreadable("the page is in a file on the guest's disk")
        return page[address % PAGE:][:BLOCK]

    # ---- The tables, and the regions ----

    def entry_for(self, directory: int, address: int) -> int:
        def entry(table: int, index: int) -> int:
            block, at = divmod(table // PAGE * PAGE + 4 * index, BLOCK)
            return int.from_bytes(self.block(block)[at:at + 4], "little")
        high, low = divmod(address // PAGE, ENTRIES)
        upper = entry(directory, high)
        if not upper & PRESENT:
            return 0
        return upper + low * PAGE if upper & LARGE else entry(upper, low)

    def region_at(self, directory: int, address: int) -> Value:
        if address < self.base:
            tables = self.variable("coremap")["frames"][directory // PAGE]["table"]["owner"]
            node = tables.container("addrspace", "tables")["regions"] if tables else None
            while node:
                if int(node["start"]) <= address < int(node["end"]):
                    return node
                node = node["child"][int(address >= int(node["end"]))]
        raise Unreadable(f"nothing is mapped at {address:#x}")
