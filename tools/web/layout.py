"""Run by gdb on the kernel's file: prints, as JSON, what the page must know of this very kernel.

That is where each field of fields.py lies, and which policies and boot options there are."""
import json
import os
import sys
from pathlib import Path
from typing import Any

import gdb

HERE = Path(__file__).resolve().parent
sys.dont_write_bytecode = True
sys.path[:0] = [str(HERE), str(HERE.parent)]

import fields  # noqa: E402
from launcher.arguments import boot_options  # noqa: E402


def evaluate(expression: str, what: str) -> Any:
    try:
        return gdb.parse_and_eval(expression)
    except gdb.error as error:
        print(f"tools/web/fields.py names {what}, which the kernel does not have: {error}",
              file=sys.stderr, flush=True)
        os._exit(1)  # gdb itself would go on, and report success


def place_of(struct: str, path: str) -> dict[str, int]:
    """Where a field begins, and its width, in bits.  A structure or an array has no width."""
    what = f"{path} in struct {struct}"
    value = evaluate(f"((struct {struct} *) 0)->{path}", what)
    if value.type.strip_typedefs().code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_ARRAY):
        return {"bit": 8 * int(value.address), "width": 0}
    for member in gdb.lookup_type(f"struct {struct}").fields():
        if member.name == path and member.bitsize:
            return {"bit": member.bitpos, "width": member.bitsize}
    return {"bit": 8 * int(value.address), "width": 8 * value.type.sizeof}


def describe(struct: str, paths: dict[str, str]) -> dict[str, object]:
    return {"size": int(evaluate(f"sizeof (struct {struct})", f"struct {struct}")),
            "fields": {word: place_of(struct, path) for word, path in paths.items()}}


def policies() -> dict[str, str]:
    """Those that can run a machine, and their summaries.  The linker has gathered them."""
    first, end = (gdb.parse_and_eval(f"(struct policy **) &__{edge}_policies")
                  for edge in ("start", "stop"))
    found = (first[index].dereference() for index in range(int(end - first)))
    return dict(sorted((policy["name"].string(), policy["summary"].string()
                        if policy["summary"] else "")
                       for policy in found if not policy["needs_future"]))


print(json.dumps({
    "structs": {struct: describe(struct, paths) for struct, paths in fields.STRUCTS.items()},
    "values": {word: int(evaluate(f"(unsigned) {expression}", expression.lstrip("&")))
               for word, expression in fields.VALUES.items()},
    "policies": policies(),
    "options": [option._asdict() for option in boot_options()],
}))
