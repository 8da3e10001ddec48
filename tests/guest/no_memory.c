/* Makes each of the kernel's allocations fail in turn.  It needs the kernel of tests/probe/. */
#include <pthread.h>
#include <quire/refs.h>
#include <sys/shm.h>

#include "check.h"
#include "tests/probe/probe.h"

#define MOVE (MREMAP_MAYMOVE | MREMAP_FIXED)
enum { CANNOT_START = 127 }; /* the C library's status when it has no room for errno */

#define TRY(call) succeeded(__LINE__, (intptr_t)(call))

static bool succeeded(int line, intptr_t result)
{
    if (result == -1 && errno != ENOMEM && errno != EAGAIN)
        check_failed(line, "it failed, but not for lack of memory");
    return result != -1;
}

/* A fault that finds no memory kills the largest process, so have one to spare. */
static pid_t start_scapegoat(void)
{
    int fds[2];
    char byte;
    CHECK(pipe(fds) == 0);
    pid_t pid = SPAWN(filled(100, 1), close(fds[1]), pause());
    CHECK(close(fds[1]) == 0 && read(fds[0], &byte, 1) == 0 && close(fds[0]) == 0);
    return pid;
}

static void fail_each_allocation_of(void (*work)(void))
{
    int failures = 0;
    for (bool reached = true; reached; failures += reached) {
        pid_t scapegoat = start_scapegoat();
        int result = outcome(SPAWN(umask(PROBE_FAIL_AFTER + failures + 1), work()));
        reached = umask(PROBE_FAIL_AFTER) == 0;
        CHECK(result == 0 || (reached && (result == -SIGKILL || result == CANNOT_START)));
        CHECK(kill(scapegoat, SIGKILL) == 0 && outcome(scapegoat) == -SIGKILL);
    }
    CHECK(failures > 0);
    fprintf(stderr, "%d allocations failed\n", failures);
}

ROLE(nothing)
{
}

static void use_processes(void)
{
    static char long_word[6000];
    memset(long_word, 'x', sizeof long_word - 1);
    pid_t child = fork();
    if (child == 0)
        _exit(0);
    CHECK(!TRY(child) || outcome(child) == 0);
    CHECK(!TRY(execl(self, self, "--role", "nothing", long_word, NULL)));
}

static void use_regions(void)
{
    for (int i = 0; i < 2; i++) {
        char *place = (char *)0x50000000 + i * (8 * MIB);
        int flags = MAP_FIXED | MAP_ANONYMOUS | (i ? MAP_SHARED : MAP_PRIVATE | MAP_POPULATE);
        if (!TRY(mmap(place, 16 * PAGE, RW, flags, -1, 0)))
            continue;
        fill(place, 16, 1);
        TRY(mprotect(place + PAGE, PAGE, PROT_READ));
        TRY(mlock(place + 3 * PAGE, PAGE));
        TRY(madvise(place + 5 * PAGE, PAGE, MADV_RANDOM));
        TRY(munmap(place + 9 * PAGE, PAGE));
        TRY(mmap(place + 12 * PAGE, PAGE, PROT_READ, PRIVATE_ANON | MAP_FIXED, -1, 0));
        CHECK(holds(place, 9, 1) && holds(place + 13 * PAGE, 3, 14));
        char *target = place + 4 * MIB - PAGE; /* which needs a new table */
        bool moved = TRY(mremap(place + 6 * PAGE, 2 * PAGE, 3 * PAGE, MOVE, target));
        CHECK(holds(moved ? target : place + 6 * PAGE, 2, 7) && is_mapped(target) == moved);
    }
    TRY(sbrk(8 * PAGE));
    int id = shmget(IPC_PRIVATE, 8 * PAGE, IPC_CREAT | 0600);
    if (TRY(id))
        TRY(shmat(id, NULL, 0)), CHECK(shmctl(id, IPC_RMID, NULL) == 0);
    CHECK(refs_open(&(struct refs_setup){3, 8, (uint16_t[]){1, 2}, 2}) || errno == ENOMEM);
}

static void use_files(void)
{
    static char bytes[2 * PAGE];
    int fds[2], fd = open("file", O_RDWR | O_CREAT, 0644);
    if (TRY(fd) && TRY(write(fd, bytes, sizeof bytes)))
        TRY(mmap(NULL, PAGE, RW, MAP_SHARED, fd, 0));
    if (TRY(pipe(fds)))
        TRY(write(fds[1], bytes, sizeof bytes));
    if (TRY(fd = open("/proc/self/maps", O_RDONLY)))
        TRY(read(fd, bytes, sizeof bytes));
    char name[16];
    snprintf(name, sizeof name, "d%d", (int)getpid());
    if (TRY(mkdir(name, 0755)) && TRY(chdir(name)) && TRY(symlink("../file", "link")))
        TRY(rename("link", "moved"));
}

static void *do_nothing(void *argument)
{
    return argument;
}

static void use_threads_and_large_pages(void)
{
    pthread_t thread;
    if ((errno = pthread_create(&thread, NULL, do_nothing, NULL)))
        TRY(-1);
    else
        CHECK(pthread_join(thread, NULL) == 0);
    pid_t child = TRY(mmap(NULL, 8 * MIB, RW, PRIVATE_ANON | MAP_HUGETLB, -1, 0)) ? fork() : -1;
    if (child == 0)
        _exit(0);
    CHECK(!TRY(child) || outcome(child) == 0);
}

CASE(threads_and_large_pages)
{
    fail_each_allocation_of(use_threads_and_large_pages);
}

CASE(processes)
{
    fail_each_allocation_of(use_processes);
}

CASE(regions)
{
    fail_each_allocation_of(use_regions);
}

CASE(files)
{
    fail_each_allocation_of(use_files);
}
