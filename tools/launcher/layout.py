"""Where the kernel's variables and fields are, from its debug information.  No gdb is needed."""
import functools
import re
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

from .project import cross_tool

ATTRIBUTES = "name|type|byte_size|data_member_location|data_bit_offset|bit_size|const_value"
LINE = re.compile(r"(?m)^ <(\d+)><(\w+)>.*DW_TAG_(\w+)|"
                  rf"^ +<\w+> +DW_AT_({ATTRIBUTES}) *: (?:\(.*?\): )*<?([^>\n]*)")


class Unreadable(Exception):
    """The guest's memory has no such address, or the kernel no such name."""


@dataclass
class Entry:
    """One entry of DWARF: a type, a member, a variable or a constant."""
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Entry"] = field(default_factory=list)

    def number(self, attribute: str) -> int:
        return int(self.attributes.get(attribute, "0"), 0)


def output_of(name: str, *arguments: object) -> str:
    return subprocess.run([cross_tool(name), *map(str, arguments)], capture_output=True, text=True,
                          errors="replace", env={"LC_ALL": "C"}).stdout


class Layout:
    def __init__(self, kernel: Path) -> None:
        self.kernel = kernel
        lines = map(str.split, output_of("nm", "--defined-only", kernel).splitlines())
        self.addresses = {name: int(address, 16) for address, _, name in lines}

    @functools.cached_property
    def entries(self) -> dict[int, Entry]:
        entries: dict[int, Entry] = {}
        path: list[Entry] = []
        dump = output_of("readelf", "--debug-dump=info", self.kernel)
        for depth, offset, tag, attribute, value in LINE.findall(dump):
            if attribute:
                path[-1].attributes[attribute] = value.strip()
                continue
            entries[int(offset, 16)] = entry = Entry(tag)
            path[int(depth):] = [entry]
            if len(path) > 1 and not (tag == "variable" and len(path) > 2):  # leave out locals
                path[-2].children.append(entry)
        return entries

    @functools.cached_property
    def named(self) -> dict[tuple[str, str], Entry]:
        """A structure that some file only declares has no members there."""
        units = [entry for entry in self.entries.values() if entry.tag == "compile_unit"]
        outer = [entry for unit in units for entry in unit.children]
        return {(entry.tag, entry.attributes["name"]): entry
                for entry in [*outer, *(inner for entry in outer for inner in entry.children)]
                if "name" in entry.attributes and (entry.children or entry.tag != "structure_type")}

    def find(self, tag: str, name: str) -> Entry:
        if (tag, name) not in self.named:
            raise Unreadable(f"the kernel has no {name}")
        return self.named[tag, name]

    def constant(self, name: str) -> int:
        return self.find("enumerator", name).number("const_value")

    def type_of(self, entry: Entry) -> Entry:
        """Without typedefs and qualifiers."""
        kind = self.entries[entry.number("type")]
        if kind.tag in ("typedef", "const_type", "volatile_type"):
            return self.type_of(kind)
        if kind.tag == "structure_type" and not kind.children:
            return self.find(kind.tag, kind.attributes["name"])
        return kind

    def members(self, kind: Entry, start: int = 0) -> Iterator[tuple[Entry, int]]:
        """Each with its offset, those of nameless unions and structures too."""
        for member in kind.children:
            offset = start + member.number("data_member_location")
            if "name" in member.attributes:
                yield member, offset
            else:
                yield from self.members(self.type_of(member), offset)

    def member(self, kind: Entry, name: str) -> tuple[Entry, int]:
        for member, offset in self.members(kind):
            if member.attributes["name"] == name:
                return member, offset
        raise Unreadable(f"the kernel's struct {kind.attributes.get('name')} has no {name}")


@dataclass
class Value:
    """Something in the kernel's memory.  value["name"] is both . and ->, and value[3] indexes."""
    layout: Layout
    read: Callable[[int, int], bytes]
    kind: Entry
    address: int
    bits: Optional[tuple[int, int]] = None  # of a bit field: the first, and how many

    def at(self, kind: Entry, address: int, bits: Optional[tuple[int, int]] = None) -> "Value":
        return Value(self.layout, self.read, kind, address, bits)

    def __int__(self) -> int:
        first, count = self.bits or (0, 8 * self.kind.number("byte_size"))
        data = self.read(self.address + first // 8, (first % 8 + count + 7) // 8)
        return int.from_bytes(data, "little") >> first % 8 & (1 << count) - 1

    def __bool__(self) -> bool:
        return int(self) != 0

    def __getitem__(self, key: "str | int") -> "Value":
        if isinstance(key, int):
            element = self.layout.type_of(self.kind)
            start = int(self) if self.kind.tag == "pointer_type" else self.address
            return self.at(element, start + key * element.number("byte_size"))
        if self.kind.tag == "pointer_type":
            return self[0][key]
        member, offset = self.layout.member(self.kind, key)
        bits = (member.number("data_bit_offset"), member.number("bit_size"))
        return self.at(self.layout.type_of(member), self.address + offset,
                       bits if bits[1] else None)

    def container(self, struct: str, member: str) -> "Value":
        """As CONTAINER() does, for a pointer."""
        kind = self.layout.find("structure_type", struct)
        return self.at(kind, int(self) - self.layout.member(kind, member)[1])

    def text(self) -> str:
        data = bytearray()
        while len(data) < 256 and (byte := int(self[len(data)])):
            data.append(byte)
        return data.decode(errors="surrogateescape")
