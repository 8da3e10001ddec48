"""`quire run` and `quire cc` as a script sees them."""
import json
import os
import random
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from machine import QUIRE, ROOT, quire, run


def source(text, name="program.c"):
    includes = "".join(f"#include <{header}.h>\n" for header in
                       "fcntl math signal stdio stdlib string sys/mman unistd".split())
    Path(name).write_text(f"{includes}int main(int argc, char **argv) {{ {text} }}\n")
    return name


def as_text(data):
    return data.decode(errors="surrogateescape")


def test_the_three_streams_are_apart_and_8_bit_clean():
    data = bytes(range(256)) + random.Random(1).randbytes(70000)
    result = run(source("for (int c; (c = getchar()) != EOF;) putchar(c); "
                        "fputs(\"\\r\\n\\3\\377\", stderr);"), stdin=data)
    assert (result.out, result.err) == (as_text(data), as_text(b"\r\n\3\377"))


def test_input_that_nobody_reads_is_left_for_the_next_command():
    done = subprocess.run(["sh", "-c", '"$0" run -- true; cat', QUIRE], input=b"kept",
                          capture_output=True, timeout=60)
    assert done.stdout == b"kept"


def test_arguments_arrive_byte_for_byte():
    words = ["", "a  b", "'\"\\$x;,%41", "--", "--mem", "x=y", "é\n", as_text(b"\xff"), "z" * 9000]
    program = source('for (int i = 1; i < argc; i++) printf("%s%c", argv[i], 0);')
    assert run(program, *words).out.split("\0")[:-1] == words


def test_the_program_can_run_itself_and_write_where_it_stands():
    program = source("""
        if (argc == 1) execl(argv[0], argv[0], "again", NULL);
        FILE *file = fopen("out", "w");
        fprintf(file, "%s %.3f", argv[1], sqrt(argc));""", "my program,1.c")
    run(program, flags="--get out")
    assert Path("out").read_text() == "again 1.414"


@pytest.mark.parametrize("text, status", [("return 42;", 42), ("abort();", 134),
                                          ("raise(SIGBUS);", 135), ("raise(SIGUSR1);", 138)])
def test_the_status_is_the_programs(text, status):
    run(source(text), status=status)


def test_a_timeout_gives_124_and_keeps_the_output_and_counters():
    result = run(source('puts("started"); fflush(stdout); for (;;);'), status=124, timeout=8)
    assert result.out == "started\n" and "--timeout" in result.err
    assert re.search(r"process 2 .* is running.*in main \(program.c:9\)", result.err, re.S)


def test_what_cc_makes_runs_from_any_directory():
    assert quire("cc", "-c", "-Wall", source('printf("%.1f\\n", cbrt(27));')).status == 0
    assert quire("cc", "program.o", "-lm", "-lrt", "-o", "cube").status == 0
    assert run("./cube").out == run("cube").out == "3.0\n"


@pytest.mark.parametrize("flag", ["-Wl,-z,max-page-size=0x200000", "-Wl,-Ttext=0x10000000", "-s",
                                  "-Wl,-z,separate-code", "-Wl,--build-id", "-flto"])
def test_the_linkers_flags_do_not_hide_that_a_program_is_quires(flag):
    assert quire("cc", flag, source('puts("ran");'), "-o", "odd").status == 0
    assert run("./odd").out == "ran\n"


def test_a_program_without_the_c_library_runs():
    Path("bare.c").write_text('''#include <sys/syscall.h>
        void _start(void) { __asm__("int $0x80" : : "a"(SYS_exit), "b"(7)); }''')
    assert quire("cc", "-nostdlib", "bare.c", "-o", "bare").status == 0
    run("./bare", status=7)


def test_files_and_directories_go_in_and_come_out():
    Path("tree/deep").mkdir(parents=True)
    Path("tree/deep/a \"b\"").write_bytes(b"\0\1" * 5000)
    Path("note").write_text("hello")
    run("sh", "-c", "cp /tmp/renamed tree/copy",
        flags="--put tree --put note:/tmp/renamed --get tree:back")
    assert Path("back/copy").read_text() == "hello"
    assert Path("back/deep/a \"b\"").read_bytes() == b"\0\1" * 5000


def test_a_throw_away_disk_has_128_mib_free():
    run(source("""static char block[1 << 20];
        int fd = open("big", O_WRONLY | O_CREAT, 0644);
        for (int i = 0; i < 128; i++)
            if (write(fd, block, sizeof block) != sizeof block) return 1;
        unlink("big");"""))


def test_runs_side_by_side_do_not_disturb_each_other():
    with ThreadPoolExecutor(3) as pool:
        outputs = pool.map(lambda n: run("sh", "-c", f"echo {n} >> f; cat f").out, range(3))
    assert list(outputs) == ["0\n", "1\n", "2\n"]


@pytest.mark.parametrize("option, words", [
    ("policy=clokc", ["did you mean clock?", "clock, clock-dirty"]),
    ("polcy=fifo", ["did you mean policy?", "frames, paging"]),
    ("pageout=maybe", ["off, on"]),
    ("frames=3", ["at least 16"]),
    ("seed=1;reboot $x", ['seed=1;reboot $x is refused']),
])
def test_the_kernel_refuses_a_bad_option_and_lists_the_good(option, words):
    result = quire("run", option, "--", "echo", "ran")
    assert (result.status, result.out) == (125, "")
    assert all(word in result.err for word in words), result.err


def test_there_may_be_64_policy_parameters_and_no_more():
    run("true", flags=["policy=aging", *["tick=5"] * 64])
    result = quire("run", "policy=aging", *["tick=5"] * 65, "--", "true")
    assert result.status == 125 and "more than 64 policy parameters" in result.err


def test_init_names_the_first_program():
    assert quire("run", "init=/bin/false").status == 1


def test_the_seed_decides_the_random_policy():
    def table(seed):
        return run("refs", "--frames", 3, *"1234512345123451234",
                   flags=f"policy=random seed={seed}").out
    assert table(1) == table(1) != table(2)


def test_a_dry_run_prints_the_command_and_makes_nothing_here():
    result = quire("run", "--dry-run", "--disk", "new.img", "--mem", "8MiB", "policy=fifo")
    assert re.match(r"\S*qemu-system-i386 .*-m 8192K .*policy=fifo", result.out)
    assert os.listdir() == []


def test_the_docs_list_every_option_counter_and_call():
    def names(header, pattern):
        return re.findall(pattern, (ROOT / "kernel" / header).read_text())

    def missing(page, wanted):
        assert wanted
        text = (ROOT / "docs" / page).read_text()
        return [name for name in wanted if not re.search(rf"`{name}\b", text)]

    options = names("lib/options.h", r"\n +(?:NUMBER|CHOICE|WORD)\((\w+),")
    counters = names("lib/counters.h", r'X\((\w+), "')
    assert missing("running.md", options + counters) == []
    assert missing("system-calls.md", names("abi/syscalls.h", r"X\(\d+, (\w+),")) == []
    assert all(f"  {name}=" in quire("run", "--help").out for name in options[:1] + options[-1:])
    quire("run", "--stats", "s.json", "--", "true")
    assert list(json.loads(Path("s.json").read_text())) == counters


def test_a_backtrace_names_the_header_that_a_function_is_in(tmp_path):
    (tmp_path / "poke.h").write_text("void poke(int *at)\n{\n    *at = 1;\n}\n")
    (tmp_path / "main.c").write_text('#include "poke.h"\nint main(void) { poke(0); }\n')
    assert quire("cc", "main.c", "-o", "crash").status == 0
    assert "in poke (poke.h:3)" in quire("run", "--timeout", 60, "--", "./crash").err
