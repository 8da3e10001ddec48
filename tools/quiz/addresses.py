"""Problems of arithmetic: addresses, the size of tables, and time."""
from launcher.simulator import ask

from .problem import Dice, Problem, columns, listed

K = 1024


def size(count: int) -> str:
    """In the largest unit that divides it."""
    for name, unit in (("GiB", K**3), ("MiB", K**2), ("KiB", K)):
        if count % unit == 0:
            return f"{count // unit:,} {name}"
    return f"{count:,} bytes"


def joined(items: list[str]) -> str:
    return ",".join(items)


# ---- Translation ----

def by_pages(dice: Dice) -> Problem:
    page_size = dice.pick([256, 512, 1024, 2048, 4096])
    write = dice.pick(["{}", "{:#x}"]).format
    pages, frames = dice.deal(range(8), 8), dice.deal(range(1, 16), 8)
    table = [None if page in pages[:3] else frames[page] for page in range(8)]
    addresses = [page * page_size + dice.between(1, page_size - 1)
                 for page in dice.deal(pages[2:6], 4)]  # one of these is absent
    entries = ["-" if frame is None else str(frame) for frame in table]
    arguments = ["--split", joined([write(address) for address in addresses]),
                 "--page-size", str(page_size), f"--map={joined(entries)}"]
    rows = ask(*arguments)
    return Problem(
        facts={"scheme": "pages", "page_size": page_size, "table": table, "addresses": addresses},
        question=[f"Pages have {page_size} bytes. In this page table, which is in decimal, - marks "
                  "a page that is not in memory.", columns({"page": range(8), "frame": entries}),
                  f"For each of the virtual addresses {listed(map(write, addresses))}, give the "
                  "page, the offset, and the physical address, unless it faults."],
        answer={name: [row[name] for row in rows] for name in ("page", "offset", "physical")},
        solution=[f"{write(row['address'])} is page {row['page']}, offset {write(row['offset'])}: "
                  + ("a page fault." if row["physical"] is None else
                     f"physical address {write(row['physical'])}.") for row in rows],
        command=arguments)


def by_levels(dice: Dice) -> Problem:
    *index_bits, offset_bits = dice.pick([(10, 10, 12), (4, 6, 10), (5, 5, 10), (6, 7, 11),
                                          (2, 9, 9, 12), (3, 4, 4, 9)])
    bits, page_size = sum(index_bits) + offset_bits, 1 << offset_bits
    addresses = [dice.between(part << bits - 1, (part + 1 << bits - 1) - 1) for part in (0, 1)]
    frames = dice.deal(range(16, 256), 2)
    arguments = ["--split", joined([hex(address) for address in addresses]),
                 "--page-size", str(page_size), "--index-bits", joined(list(map(str, index_bits))),
                 "--map", joined([f"{address // page_size:#x}:{frame:#x}"
                                  for address, frame in zip(addresses, frames)])]
    rows = ask(*arguments)
    indexes = [[row[f"index_{level + 1}"] for level in range(len(index_bits))] for row in rows]
    return Problem(
        facts={"scheme": "levels", "page_size": page_size, "index_bits": index_bits,
               "addresses": addresses, "frames": frames},
        question=[f"A virtual address has {bits} bits, and a page has {size(page_size)}. The page "
                  f"table has {len(index_bits)} levels, whose indexes, from the top, have "
                  f"{listed(index_bits)} bits.",
                  f"The walk for address {addresses[0]:#x} ends at frame {frames[0]:#x}, and the "
                  f"walk for {addresses[1]:#x} at frame {frames[1]:#x}. For each, give the "
                  "indexes, the offset, and the physical address."],
        answer={"indexes": indexes,
                **{name: [row[name] for row in rows] for name in ("offset", "physical")}},
        solution=[f"{row['address']:#x} has the indexes {listed(map(hex, path))}, and offset "
                  f"{row['offset']:#x}: physical address {row['physical']:#x}."
                  for row, path in zip(rows, indexes)],
        command=arguments)


def by_segments(dice: Dice) -> Problem:
    bases = [1000 * place + dice.between(0, 199) for place in dice.deal(range(9), 4)]
    limits = [dice.between(20, 800) for _ in bases]
    numbers = dice.deal(range(4), 4)
    # One is just within its segment, one is beyond it, and two may be either.
    offsets = [limits[numbers[0]] - 1, limits[numbers[1]] + dice.pick([0, 1, 25]),
               *(dice.between(0, limits[number] * 5 // 4) for number in numbers[2:])]
    addresses = dice.deal([[number, offset] for number, offset in zip(numbers, offsets)], 4)
    written = [f"{number}:{offset}" for number, offset in addresses]
    arguments = ["--split", joined(written), "--segments",
                 joined([f"{base}:{limit}" for base, limit in zip(bases, limits)])]
    physical = [row["physical"] for row in ask(*arguments)]
    return Problem(
        facts={"scheme": "segments", "bases": bases, "limits": limits, "addresses": addresses},
        question=["In this segment table, a limit is the segment's length in bytes, and offsets "
                  "start at 0.", columns({"segment": range(4), "base": bases, "limit": limits}),
                  f"The addresses {listed(written)} are each a segment and an offset. Give the "
                  "physical address of each, unless it traps."],
        answer={"physical": physical},
        solution=[f"{address} traps." if place is None else
                  f"{address} is physical address {place}."
                  for address, place in zip(written, physical)],
        command=arguments)


def translation(dice: Dice) -> Problem:
    return dice.pick([by_pages, by_pages, by_levels, by_segments])(dice)


# ---- The size of page tables ----

def page_table(dice: Dice) -> Problem:
    offset_bits, entry_size = dice.between(10, 13), dice.pick([4, 8])
    page_size = 1 << offset_bits
    reach = page_size // entry_size * page_size  # of one table of the lowest level
    width = (page_size // entry_size).bit_length() - 1
    bits = offset_bits + width * dice.pick([1, 1, 2]) + dice.between(5, width)
    quarter, stack = reach // 4, page_size << dice.between(1, 5)
    regions = [[0, quarter * dice.between(5, 19)],
               [(1 << bits - 1) - quarter, quarter * dice.between(2, 7)],  # across a boundary
               [(1 << bits) - stack, stack]]
    arguments = ["--page-table", "flat,multi-level", "--address-bits", str(bits),
                 "--page-size", str(page_size), "--entry-size", str(entry_size),
                 "--mapped", joined([f"{start:#x}:{length // K}K" for start, length in regions])]
    flat, deep = ask(*arguments)
    levels = int(deep["accesses_per_walk"])
    return Problem(
        facts={"address_bits": bits, "page_size": page_size, "entry_size": entry_size,
               "regions": regions},
        question=[f"A virtual address has {bits} bits, a page has {size(page_size)}, and a "
                  f"page-table entry has {entry_size} bytes. A process uses only this memory:",
                  "\n".join(f"    {size(length):>10} from address {start:#x}"
                            for start, length in regions),
                  "How large is a flat page table for it?",
                  "In a multi-level table, each table below the top fills exactly one page, and "
                  "exists only if some page under it is used. The top table fits in a page too, "
                  "but has only as many entries as it needs to cover the address space. How many "
                  "levels are there, and how many bytes do all the process's tables take?"],
        answer={"flat_bytes": flat["bytes"], "levels": levels, "bytes": deep["bytes"]},
        solution=[f"The flat table takes {size(flat['bytes'])}. The other has {levels} levels, "
                  f"and takes {deep['bytes']:,} bytes."],
        command=arguments)


# ---- Effective access time ----

def access_time(dice: Dice) -> Problem:
    memory, lookup = dice.pick([50, 80, 100, 120, 200]), dice.pick([1, 2, 5, 10, 20])
    levels, hits = dice.between(1, 4), dice.pick([80, 90, 95, 98, 99])
    fault, write = dice.between(2, 10), dice.between(2, 12)
    dirty, interval = 10 * dice.between(2, 7), dice.pick([10, 20, 50, 100, 200, 500]) * 1000
    tlb = ["--memory-time", f"{memory}ns", "--tlb-time", f"{lookup}ns", "--levels", str(levels),
           "--tlb-hit-rate", f"{hits}%"]
    arguments = [*tlb, "--fault-rate", f"1/{interval}", "--fault-time", f"{fault}ms",
                 "--dirty-rate", f"{dirty}%", "--write-time", f"{write}ms", "--steps"]
    without, effective = (ask(*line)[0]["access_time_ns"] for line in (tlb, arguments))
    return Problem(
        facts={"memory_ns": memory, "tlb_ns": lookup, "levels": levels, "hit_percent": hits,
               "fault_ms": fault, "write_ms": write, "dirty_percent": dirty,
               "references_per_fault": interval},
        question=[f"Each reference first looks in the TLB, which takes {lookup} ns, and hits "
                  f"{hits}% of the time. After a miss it walks a page table of {levels} "
                  f"level{'s' * (levels > 1)}, with one memory access for each level. Then it "
                  f"makes its own access. A memory access takes {memory} ns. What is the mean time "
                  "of a reference?",
                  f"Now one reference in {interval:,} faults, and evicts a page. Such a reference "
                  f"takes {fault} ms in all if the victim is clean, and {write} ms more if it is "
                  f"dirty, as {dirty}% of victims are. What is the effective access time, to a "
                  "tenth of a nanosecond?"],
        answer={"without_faults_ns": without, "access_time_ns": effective},
        solution=[f"Without faults a reference takes {without:g} ns. With them the effective "
                  f"access time is {effective:.2f} ns."],
        command=arguments)
