"""An ordinary mistake gets one line, and however a run ends, nothing is left behind."""
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from machine import QUIRE, ROOT, quire, run
from rig import check_disk, debugfs, make_disk


def patched(patch, *words):
    """Runs the launcher after PATCH, a line of Python that changes what shutil tells it."""
    script = (f"import shutil, sys; sys.path.insert(0, {str(ROOT / 'tools')!r}); {patch}; "
              "from launcher.cli import main; sys.exit(main(sys.argv[1:]))")
    return subprocess.run([sys.executable, "-c", script, *words], text=True, timeout=120,
                          stdin=subprocess.DEVNULL, capture_output=True)


@pytest.mark.parametrize("line, status, message", [
    ("-- /usr/bin/env", 125, "64-bit program for another system: build it with `quire cc`"),
    ("-- ./notes.txt", 125, "is not a program"),
    ("-- missing.c", 125, "missing.c: No such file"),
    ("-- missing", 127, "no such program"),
    ("--put missing", 125, "missing: No such file"),
    ("--put fifo", 125, "not a regular file"),
    ("--get missing -- true", 125, "the guest has no such file"),
    ("--stats missing/file", 125, "existing directory"),
    ("--disk notes.txt", 125, "not an ext2 image"),
    ("--disk fifo", 125, "not a regular file"),
    ("--disk missing/disk.img", 125, "No such file"),
    ("--men 8M", 125, "did you mean --mem?"),
    ("--mem lots", 125, "not a size such as 64M"),
    ("--mem 1M", 125, "outside 4M to 2G"),
    ("--timeout 0", 125, "positive number of seconds"),
    ("--qemu 'unclosed", 125, "--qemu"),
    ("thrash", 125, "a program goes after --"),
    ("polcy=lru", 125, "did you mean policy?"),
    ("frames=3", 125, "at least 16"),
    ("policy=opt -- true", 125, "needs to know the future"),
    pytest.param("init=" + "x" * 3000, 125, "longer than", id="long options"),
])
def test_a_mistake_gets_one_line(line, status, message):
    Path("notes.txt").write_text("some notes\n")
    os.mkfifo("fifo")
    result = quire("run", *line.split(), timeout=60)
    assert (result.status, result.out) == (status, "")
    assert message in result.err and result.err.count("\n") == 1


def test_a_compile_error_is_the_compilers_own():
    Path("bad.c").write_text("int main(void) { return x; }\n")
    result = quire("run", "--", "bad.c")
    assert result.status == 125 and "bad.c:1:" in result.err
    assert result.err.endswith("quire: bad.c does not compile\n")


def in_shell(line, **streams):
    """LINE calls the command $0."""
    return subprocess.run(["sh", "-c", line, QUIRE], stdin=subprocess.DEVNULL, text=True,
                          stderr=subprocess.PIPE, timeout=120, **streams)


@pytest.mark.parametrize("closing", ["<&-", ">&-", "2>&-"])
def test_the_disk_does_not_take_the_place_of_a_closed_stream(closing):
    Path("streams.c").write_text("""
        #include <unistd.h>
        char zeros[8192], byte;
        int main(void) {
            write(1, zeros, sizeof zeros);
            write(2, zeros, sizeof zeros);
            return read(0, &byte, 1);
        }""")
    make_disk("disk.img", "4M")
    done = in_shell(f'"$0" run --timeout 60 --disk disk.img -- streams.c {closing}',
                    stdout=subprocess.PIPE)
    assert done.returncode == 0
    check_disk("disk.img")


def test_output_that_cannot_be_written_still_lets_the_guest_unmount():
    done = in_shell('"$0" run --timeout 60 --disk disk.img -- cat /dev/zero >/dev/full')
    assert done.returncode == 125 and done.stderr.count("\n") == 1
    assert "No space left" in done.stderr
    check_disk("disk.img")


def test_a_disk_that_the_host_has_no_room_for():
    done = in_shell('ulimit -f 1000; "$0" run --swap 0 --disk disk.img -- true')
    assert done.returncode == 125 and done.stderr.count("\n") == 1
    run("true", flags="--disk disk.img")


@pytest.mark.parametrize("size, status", [("64K", 125), ("24M", 137)], ids=["at once", "later"])
def test_a_full_tmpdir_is_named(size, status):
    if subprocess.run(["unshare", "-Urm", "true"], capture_output=True).returncode != 0:
        pytest.skip("this host does not let a user mount a small file system")
    Path("small").mkdir()
    done = in_shell(f"unshare -Urm sh -c 'mount -t tmpfs -o size={size} none small && "
                    "TMPDIR=$PWD/small $0 run --timeout 100 --mem 8M -- thrash -s 40M' \"$0\"")
    first = done.stderr.splitlines()[0]
    assert done.returncode == status and "/small" in first and "set TMPDIR" in first


@pytest.mark.parametrize("name", ["old", "new", "new/directory/file"])
def test_a_file_that_does_not_fit_leaves_the_disk_as_it_was(name):
    make_disk("disk.img", "2M")
    Path("old").write_text("the only copy\n")
    quire("run", "--disk", "disk.img", "--put", "old", "--", "true")
    before = Path("disk.img").read_bytes()
    Path("large").write_bytes(b"x" * (3 << 20))
    result = quire("run", "--disk", "disk.img", "--put", f"large:{name}", "--", "true")
    assert result.status == 125 and result.err.count("\n") == 1
    assert debugfs("disk.img", "cat /home/old") == "the only copy\n"
    assert Path("disk.img").read_bytes() == before
    check_disk("disk.img")


def test_a_disk_is_repaired_if_the_undoing_fails_too():
    make_disk("disk.img", "2M")
    Path("large").write_bytes(b"x" * (3 << 20))
    done = patched("find = shutil.which; shutil.which = lambda name, **where: "
                   "find('false' if name == 'e2undo' else name, **where)",
                   "run", "--disk", "disk.img", "--put", "large", "--", "true")
    assert done.returncode == 125 and "cannot copy" in done.stderr
    assert "repairing it" in quire("run", "--disk", "disk.img", "--", "true").err
    check_disk("disk.img")


def test_a_copy_that_could_not_be_undone_is_not_begun():
    run("true", flags="--disk disk.img")
    before = Path("disk.img").read_bytes()
    Path("large").write_bytes(b"x" * (3 << 20))
    done = patched("room = shutil.disk_usage('.')._replace(free=1 << 20); "
                   "shutil.disk_usage = lambda path: room",
                   "run", "--disk", "disk.img", "--put", "large", "--", "true")
    assert done.returncode == 125 and done.stderr.count("\n") == 1 and "TMPDIR" in done.stderr
    assert Path("disk.img").read_bytes() == before


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("words", ["--help", "run --dry-run"])
def test_a_pipe_that_nobody_reads(words, unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    done = in_shell(f'PYTHONUNBUFFERED={unbuffered} "$0" {words}', stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_a_missing_qemu_is_named():
    done = patched("which = shutil.which; "
                   "shutil.which = lambda name, **k: None if 'qemu' in name else which(name, **k)",
                   "run")
    assert done.returncode == 125 and done.stderr.count("\n") == 1
    assert "qemu-system-x86" in done.stderr


@pytest.mark.parametrize("size", ["64m", "64MB", "64MiB", "64"])
def test_sizes_are_understood(size):
    assert " -m 65536K " in quire("run", "--dry-run", "--mem", size).out


def test_awkward_text_stays_text(monkeypatch):
    odd = "a,b 'c' \"d\" $e;\\f=%41"
    Path(odd).mkdir()
    monkeypatch.setenv("TMPDIR", os.path.abspath(odd))
    Path(odd, odd).write_text('#!/bin/sh\necho "$0"\n')
    Path(odd, odd).chmod(0o755)
    flags = ["--disk", f"{odd}/{odd}.img", "--put", f"{odd}/{odd}", "policy=LRU"]
    result = run("echo", odd, "\udcff", flags=[*flags, "--get", f"{odd}:back"])
    assert result.out == f"{odd} \udcff\n"
    assert Path("back").read_text() == Path(odd, odd).read_text()
    assert quire("run", "--timeout", 60, *flags, f"init=/home/{odd}").out == f"/home/{odd}\n"


@pytest.mark.parametrize("ending, status", [("interrupt", 130), ("terminate", 143), ("pipe", 141),
                                            ("timeout", 124)])
def test_nothing_is_left_behind(ending, status):
    Path("tmp").mkdir()
    command = [QUIRE, "run", "--timeout", "1" if ending == "timeout" else "60", "--disk",
               "disk.img", "--qemu", "-pidfile qemu.pid", "--", "cat", "/dev/zero"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          env={**os.environ, "TMPDIR": os.path.abspath("tmp")}) as launcher:
        if ending != "timeout":
            assert launcher.stdout.read(1) == b"\0"
            qemu = Path("/proc", Path("qemu.pid").read_text().strip())
            assert not [fd for fd in qemu.glob("fd/*") if "socket" in os.readlink(fd)]
        if ending == "pipe":
            launcher.stdout.close()
        else:
            if ending != "timeout":
                launcher.send_signal(signal.SIGINT if ending == "interrupt" else signal.SIGTERM)
            launcher.stdout.read()
    assert launcher.returncode == status and not os.listdir("tmp")
    if ending != "timeout":
        assert not qemu.exists()
    if ending == "pipe":
        check_disk("disk.img")


def test_a_signal_waits_for_a_change_to_the_disk(monkeypatch):
    """This debugfs sends one, as if to their process group, to the launcher and to itself."""
    run("true", flags="--disk disk.img")
    Path("note").write_text("whole\n")
    Path("debugfs").write_text(f"""#!{sys.executable}
import os, signal, sys
if "-w" in sys.argv:
    os.kill(os.getppid(), signal.SIGTERM)
    os.kill(os.getpid(), signal.SIGTERM)
os.execv("/sbin/debugfs", sys.argv)""")
    Path("debugfs").chmod(0o755)
    with monkeypatch.context() as patch:
        patch.setenv("PATH", f"{os.getcwd()}:{os.environ['PATH']}")
        assert quire("run", "--disk", "disk.img", "--put", "note", "--", "true").status == 143
    assert run("cat", "note", flags="--disk disk.img").out == "whole\n"


def test_a_guest_that_is_too_slow_to_stop_is_killed_with_a_word():
    result = quire("run", "--timeout", 0.1, "--qemu", "-S", "--", "true")
    assert result.status == 124 and "its disk was not unmounted" in result.err
