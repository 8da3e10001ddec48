"""What a program that was linked by an earlier release counts on: numbers, and structures."""
from pathlib import Path

from machine import quire

CALLS = """
    exit=1 fork=2 vfork=3 execve=4 wait4=5 getpid=6 getppid=7 setpgid=8 getpgid=9 sched_yield=10
    nanosleep=11 clock_gettime=12 setitimer=13 getrusage=14 prlimit=15 poweroff=16 kill=20
    sigaction=21 sigprocmask=22 sigpending=23 sigsuspend=24 sigaltstack=25 sigreturn=26 brk=30
    mmap=31 munmap=32 mprotect=33 msync=34 mlock=35 munlock=36 mlockall=37 munlockall=38 mincore=39
    madvise=40 count_frames=41 shmget=42 shmat=43 shmdt=44 shmctl=45 refs_open=46 refs_report=47
    open=50 close=51 read=52 write=53 pread=54 pwrite=55 lseek=56 ftruncate=57 fsync=58 sync=59
    fstat=60 readdir=61 pipe=62 dup2=63 fcntl=64 terminal=65 fchmod=66 stat=70 mkdir=71 rmdir=72
    unlink=73 rename=74 link=75 symlink=76 readlink=77 chdir=78 umask=79"""

# The size of each, and where its fields begin.
STRUCTURES = {
    "struct quire_status": (36, "device=0 number=4 mode=8 links=12 size=16 sectors=20 "
                                "accessed=24 modified=28 changed=32"),
    "struct dirent": (264, "d_ino=0 d_type=4 d_name=5"),
    "struct quire_terminal": (12, "mode=0 foreground=4 rows=8 columns=10"),
    "struct quire_usage": (28, "user_ns=0 system_ns=8 faults_minor=16 faults_major=20 "
                               "resident_peak=24"),
    "struct quire_timer": (16, "left_ns=0 interval_ns=8"),
    "struct rlimit": (8, "rlim_cur=0 rlim_max=4"),
    "struct sigaction": (16, "sa_handler=0 sa_mask=4 sa_flags=8 sa_restorer=12"),
    "siginfo_t": (28, "si_signo=0 si_errno=4 si_code=8 si_addr=12 si_pid=16 si_uid=20 "
                      "si_status=24"),
    "stack_t": (12, "ss_sp=0 ss_flags=4 ss_size=8"),
    "ucontext_t": (80, "uc_mcontext=0 uc_sigmask=76"),
    "struct shmid_ds": (52, "shm_perm=0 shm_segsz=24 shm_atime=28 shm_dtime=32 shm_ctime=36 "
                            "shm_cpid=40 shm_lpid=44 shm_nattch=48"),
    "struct refs_setup": (16, "frames=0 pages=4 future=8 future_length=12"),
    "struct refs_report": (4112, "references=0 faults=4 writebacks=8 victim=12 frames=16"),
}


def pairs(text):
    return [word.split("=") for word in text.split()]


def test_calls_keep_their_numbers_and_structures():
    facts = [f"SYS_{name} == {number}" for name, number in pairs(CALLS)]
    facts += ["QUIRE_CLOCK_DATE == 0", "QUIRE_CLOCK_UPTIME == 1", "QUIRE_CLOCK_CPU == 2"]
    for name, (size, fields) in STRUCTURES.items():
        facts.append(f"sizeof({name}) == {size}")
        facts += [f"__builtin_offsetof({name}, {field}) == {at}" for field, at in pairs(fields)]
    headers = "file process refs shm signal syscalls".split()
    Path("abi.c").write_text("".join(f"#include <kernel/abi/{name}.h>\n" for name in headers) +
                             "".join(f'_Static_assert({fact}, "{fact}");\n' for fact in facts))
    result = quire("cc", "-fsyntax-only", "abi.c")
    assert result.status == 0, result.err
