"""`vm policy`: the replacement policy's own state, whichever policy it is.

Nothing here names a policy.  The state is shown by its type: numbers as they are, each struct
queue from its front, and a field called "hand" with the frames that lie before it."""
import itertools
import re
from collections.abc import Iterable, Iterator

import gdb

import command
import kernel
import words

State = dict[str, gdb.Value]


def read_state(pool: gdb.Value) -> State:
    """To the kernel it is only bytes, so its type comes from the policy's `.state_size` line."""
    name = gdb.execute(f"info symbol {int(pool['config']['policy'])}", to_string=True).split()[0]
    symbol = gdb.objfiles()[0].lookup_static_symbol(name)
    assert symbol
    try:
        with open(symbol.symtab.fullname(), errors="replace") as source:
            match = re.search(r"\.state_size\s*=\s*sizeof\s*\(([\w ]+)\)", source.read())
    except OSError as error:
        raise gdb.GdbError(f"{error.filename}: {error.strerror}.") from None
    if not match:
        return {}
    layout = gdb.lookup_type(match[1], symbol.symtab.static_block())
    state = pool["state"].address.cast(layout.pointer()).dereference()
    if layout.strip_typedefs().code != gdb.TYPE_CODE_STRUCT:
        return {"hand": state}
    return {field.name: state[field] for field in layout.fields() if field.name}


def code(value: gdb.Value) -> int:
    return int(value.type.strip_typedefs().code)


def queue_members(queue: gdb.Value, links: gdb.Value) -> Iterator[int]:
    member = int(queue["front"])
    for _ in range(int(queue["length"])):
        yield member
        member = int(links[member]["next"])


def notes(state: State, index: int) -> str:
    """What the policy keeps for each frame: in its flexible array, or in "frames" or "pages"."""
    return " ".join(f"{name}={value[index].format_string(pretty_structs=False)}"
                    for name, value in state.items() if "links" not in name and
                    (name in ("frames", "pages") or value.type.sizeof == 0))


def print_rows(indexes: Iterable[int], state: State, limit: int) -> None:
    pool = kernel.variable("pool", "mm/frame/replace.c")
    frames = kernel.variable("pool_frames", "mm/frame/replace.c")
    taken = (index for index in indexes if 0 <= index < pool["config"]["size"] and frames[index])
    rows = []
    for index in itertools.islice(taken, limit):
        frame = frames[index].dereference()
        flags = words.frame_flags(frame)
        rows.append([index, kernel.frame_number(frames[index]), int("referenced" in flags),
                     int("dirty" in flags), f"{words.page(frame)}  {notes(state, index)}"])
    if rows:
        words.print_table("INDEX> FRAME> R D PAGE", rows)


@command.command("[ROWS]")
def policy(rows: str = "8") -> None:
    """Show the replacement policy: its hand, its queues and its counters.
    It lists ROWS pages (8) from the hand, or from the front of each queue.  INDEX is the
    policy's own number for a frame.  R and D are the referenced and dirty bits."""
    pool, limit = kernel.variable("pool", "mm/frame/replace.c"), max(command.number(rows), 0)
    config = pool["config"]
    chosen, size = config["policy"], int(config["size"])
    print(f"policy={kernel.text(chosen['name'])}: {kernel.text(chosen['summary'])}")
    print(f"{pool['used']} of {size} frames hold pages; "
          f"{kernel.variable('counters')['evictions']} evictions; its time is {pool['now']} ms")
    for index in range(kernel.constant("POLICY_PARAMS_MAX")):
        if name := chosen["params"][index]["name"]:
            print(f"{kernel.text(name)}={config['params'][index]}")

    state = read_state(pool)
    for field, value in state.items():
        if code(value) not in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_PTR) and value.type.sizeof:
            print(f"{field} = {value}")
    queues = {field: value for field, value in state.items() if str(value.type) == "struct queue"}
    for field, queue in queues.items():
        print(f"{field}: {queue['length']} long, front first")
        links = state.get(f"{field}_links", state.get("links"))
        if links is not None and "ghost" not in field:  # a ghost has no frame
            print_rows(queue_members(queue, links), state, limit)
    if not queues:
        hand = int(state.get("hand", 0))
        taken = kernel.read_array(kernel.variable("pool_frames", "mm/frame/replace.c"), size)
        print_rows((index % size for index in range(hand, hand + size) if taken[index % size]),
                   state, limit)
