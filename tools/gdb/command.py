"""Makes a function into a command under `vm`.  Its docstring is the help."""
import inspect
from collections.abc import Callable
from typing import TypeVar

import gdb

import kernel

Function = TypeVar("Function", bound=Callable[..., None])


class Prefix(gdb.Command):
    """Look at Quire's virtual memory.
An ADDRESS is any expression, such as 0x8048000, $pc or &table[5]; quote one that has spaces.
Without a PID, a command looks at the process that is running."""

    def __init__(self) -> None:
        super().__init__("vm", gdb.COMMAND_DATA, gdb.COMPLETE_NONE, True)

    def invoke(self, argument: str, from_tty: bool) -> None:
        if argument:
            raise gdb.GdbError(f"There is no `vm {argument.split()[0]}`: try `help vm`.")
        gdb.execute("help vm")


class Command(gdb.Command):
    def __init__(self, function: Callable[..., None], usage: str, choices: list[str],
                 needs_memory: bool) -> None:
        name = f"vm {function.__name__}"
        summary, _, details = inspect.cleandoc(function.__doc__ or "").partition("\n")
        self.usage = f"Usage: {name} {usage}".rstrip()
        self.__doc__ = f"{summary}\n{self.usage}\n{details}".rstrip()
        self.function, self.choices, self.needs_memory = function, choices, needs_memory
        super().__init__(name, gdb.COMMAND_DATA)

    def complete(self, text: str, word: str) -> object:
        if self.choices and " " not in text:
            return [word + choice[len(text):] for choice in self.choices if choice.startswith(text)]
        return gdb.COMPLETE_EXPRESSION

    def invoke(self, argument: str, from_tty: bool) -> None:
        arguments = gdb.string_to_argv(argument)
        try:
            inspect.signature(self.function).bind(*arguments)
        except TypeError:
            raise gdb.GdbError(self.usage) from None
        if not gdb.selected_inferior().pid:
            raise gdb.GdbError("The machine is off.")
        try:
            if self.needs_memory and not kernel.is_ready():
                raise gdb.GdbError("The kernel has not set up its memory yet: "
                                   "try `break main`, then `continue`.")
            self.function(*arguments)
        except gdb.error as error:
            raise gdb.GdbError(str(error)) from None


def command(usage: str = "", choices: tuple[str, ...] = (),
            needs_memory: bool = True) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        Command(function, usage, list(choices), needs_memory)
        return function
    return register


def number(expression: str) -> int:
    """An array or a function stands for its address."""
    value = gdb.parse_and_eval(expression)
    if value.type.strip_typedefs().code in (gdb.TYPE_CODE_ARRAY, gdb.TYPE_CODE_FUNC):
        value = value.address
    return int(value)


def address(expression: str) -> int:
    value = number(expression)
    if not -1 << 31 <= value < 1 << 32:  # a register such as $eax is signed
        raise gdb.GdbError(f"{expression} does not fit in 32 bits.")
    return value & 0xFFFFFFFF


def process(pid: str) -> gdb.Value:
    """The process that PID names, or else the running one.  It has an address space."""
    found = kernel.find_process(number(pid)) if pid else kernel.current_process()
    if found is None:
        raise gdb.GdbError(f"There is no process {pid}: `vm ps` lists them." if pid else
                           "No program is running just now: name a PID from `vm ps`.")
    if not found["space"]:
        raise gdb.GdbError(f"Process {pid} has no address space.")
    return found


Prefix()
