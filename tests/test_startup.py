"""How a program starts, with what the i386 ABI promises, and how it ends."""
from pathlib import Path

from machine import GUEST, quire, run


def test_the_first_instruction():
    compiled = quire("cc", "-O2", "-Wl,-e,probe", GUEST / "startup.c", "-o", "startup")
    assert compiled.status == 0, compiled.err
    assert run("./startup").out == "ok after_an_untidy_program\n"


def test_children_may_finish_after_the_program_and_the_rest_are_named():
    Path("family.c").write_text("""
        #include <stdio.h>
        #include <unistd.h>
        int main(int argc, char **argv) {
            for (int i = 0; argc > 1 && i < 10; i++)
                if (fork() == 0)
                    for (;;) if (i) pause();
            if (fork()) return puts("parent"), 3;
            while (getppid() != 1) usleep(10000);
            puts("child");
        }""")
    result = run("family.c", status=3)
    assert (result.out, result.err) == ("parent\nchild\n", "")
    result = run("family.c", "endless", status=3)
    assert result.out == "parent\nchild\n"
    assert result.err.splitlines() == [
        *(f"quire: ended process {pid} (family), which outlived the program by 2 seconds"
          for pid in range(3, 11)), "quire: ended 2 more"]
