/* Uses up each resource in turn.  The result must be an errno or a dead process,
 * and then the resource must be there again.  It needs a small machine and disk. */
#include <quire/refs.h>
#include <sched.h>
#include <sys/shm.h>

#include "check.h"

static size_t memory_figure(const char *name)
{
    char text[512] = "";
    int fd = open("/proc/memory", O_RDONLY);
    CHECK(read(fd, text, sizeof text - 1) > 0 && close(fd) == 0 && strstr(text, name));
    return strtoul(strstr(text, name) + strlen(name), NULL, 10);
}

static size_t frames_and_slots(void)
{
    return memory_figure("frames_limit") + memory_figure("slots_total");
}

static char *reserve(size_t pages)
{
    return map(pages, RW, PRIVATE_ANON | MAP_NORESERVE, -1);
}

static void touch(char *start, size_t count, size_t stride, char value)
{
    for (size_t i = 0; i < count; i++)
        poke(start + i * stride, value);
}

/* ---- Memory ---- */

CASE(frames_and_swap)
{
    char *own = filled(32, 1);
    size_t all = frames_and_slots();
    DIES(SIGKILL, touch(reserve(all), all, PAGE, 1));
    DIES(SIGKILL,
         touch(map(all, RW, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1), all, PAGE, 1));
    DIES(SIGKILL, read(open("/dev/zero", O_RDONLY), reserve(all), all * PAGE));
    IN_CHILD(touch(reserve(all), all * 3 / 4, PAGE, 1));
    CHECK(holds(own, 32, 1));
}

/* The copy cannot fit, so the parent or the child must die.  The other's pages are whole. */
CASE(swap_after_fork)
{
    size_t count = frames_and_slots() * 2 / 3;
    int result = outcome(SPAWN({
        char *pages = reserve(count);
        touch(pages, count, PAGE, 1);
        CHECK(outcome(SPAWN(touch(pages, count, PAGE, 2))) == -SIGKILL);
        for (size_t i = 0; i < count; i++)
            CHECK(peek(pages + i * PAGE) == 1);
    }));
    CHECK(result == 0 || result == -SIGKILL);
}

/* Each store needs two frames at once, and so in the end several need the favour of progress.h. */
CASE(the_last_frame_is_wanted_for_a_copy)
{
    enum { RIVALS = 6 };
    size_t all = frames_and_slots();
    int fd = scratch_file(0, 0);
    CHECK(ftruncate(fd, all * PAGE) == 0);
    char *pages = map(all, RW, MAP_PRIVATE | MAP_NORESERVE, fd);
    pid_t rivals[RIVALS];
    for (int i = 0; i < RIVALS; i++)
        rivals[i] = SPAWN({
            for (size_t page = 0; page < all; page++)
                poke(pages + page * PAGE, 1), sched_yield();
        });
    for (int i = 0; i < RIVALS; i++)
        CHECK(outcome(rivals[i]) == -SIGKILL);
}

/* The hoarder maps almost nothing, but it is the one to blame. */
CASE(frames_in_pipes)
{
    size_t frames = memory_figure("frames_limit"), wanted = frames_and_slots() - frames / 2;
    int status;
    pid_t hoarder = SPAWN({
        char *pages = reserve(16);
        int fds[2];
        for (size_t held = 0; held < frames * 3 / 4; held += 16)
            CHECK(pipe(fds) == 0 && write(fds[1], pages, 16 * PAGE) == 16 * PAGE);
        raise(SIGSTOP);
    });
    CHECK(waitpid(hoarder, &status, WUNTRACED) == hoarder && WIFSTOPPED(status));
    IN_CHILD(touch(reserve(wanted), wanted, PAGE, 1));
    CHECK(outcome(hoarder) == -SIGKILL);
}

/* Frames are plentiful, so this is no reason to kill the largest process. */
CASE(slots_for_a_private_pool)
{
    size_t count = memory_figure("slots_total") + 2;
    DIES(SIGBUS, touch(refs_open(&(struct refs_setup){1, count, NULL, 0}), count, PAGE, 1));
}

CASE(a_refused_lock_leaves_the_old_mapping)
{
    char *pages = filled(4, 1);
    set_limit(RLIMIT_MEMLOCK, PAGE);
    FAILS(mmap(pages, 4 * PAGE, RW, PRIVATE_ANON | MAP_FIXED | MAP_LOCKED, -1, 0), EAGAIN);
    CHECK(holds(pages, 4, 1));
}

CASE(locked_memory)
{
    size_t frames = memory_figure("frames_limit"), locked = 0;
    char *pages = reserve(frames);
    while (locked < frames && mlock(pages + locked * PAGE, PAGE) == 0)
        locked++;
    CHECK(locked > 0 && locked < frames && (errno == ENOMEM || errno == EAGAIN));
    CHECK(holds(filled(4, 1), 4, 1));
    CHECK(munmap(pages, frames * PAGE) == 0 && mlock(reserve(locked), locked / 2 * PAGE) == 0);
}

CASE(page_tables)
{
    DIES(SIGKILL, touch(reserve(600 * 1024), 600, 4 * MIB, 1));
    IN_CHILD(touch(reserve(20 * 1024), 20, 4 * MIB, 1));
}

ROLE(nothing)
{
}

/* Page tables, which cannot move, end up all over memory.  Most frames are free, but no long run.
 */
CASE(runs_of_free_frames)
{
    static char word[100 * 1024];
    size_t tables = memory_figure("frames_limit") / 12;
    char *sparse = reserve(tables * 1024);
    for (size_t i = 0; i < tables; i++)
        touch(sparse + i * 4 * MIB, 9, PAGE, 1);
    CHECK(madvise(sparse, tables * 4 * MIB, MADV_DONTNEED) == 0);
    CHECK(execl(self, self, "--role", "nothing", memset(word, 'x', sizeof word - 1), NULL) == 0);
}

CASE(regions)
{
    int result = outcome(SPAWN({
        size_t count = 0;
        while (mmap(NULL, PAGE, count % 2 ? PROT_READ : PROT_NONE, PRIVATE_ANON, -1, 0) !=
               MAP_FAILED)
            count++;
        CHECK(errno == ENOMEM && count > 1000 && count <= 65530);
    }));
    CHECK(result == 0 || result == -SIGKILL);
    IN_CHILD(filled(64, 1));
}

CASE(segments)
{
    int ids[200], count = 0;
    while (count < 200 && (ids[count] = shmget(IPC_PRIVATE, PAGE, IPC_CREAT | 0600)) >= 0)
        count++;
    CHECK(count == 128 && errno == ENOSPC);
    CHECK(shmctl(ids[7], IPC_RMID, NULL) == 0 && shmget(IPC_PRIVATE, PAGE, IPC_CREAT) >= 0);
}

/* ---- Processes ---- */

/* Every member of the bomb holds the pipe, so its end means that all are dead. */
CASE(a_fork_bomb)
{
    char *own = filled(32, 1), byte; /* the largest is killed, so leave this behind */
    int fds[2];
    CHECK(pipe(fds) == 0 && munmap(own, 32 * PAGE) == 0);
    pid_t bomb = SPAWN({
        CHECK(setpgid(0, 0) == 0);
        filled(32, 2);
        while (fork() >= 0)
            continue;
        CHECK((errno == EAGAIN || errno == ENOMEM) && write(fds[1], "", 1) <= 1);
        pause();
    });
    CHECK(close(fds[1]) == 0 && read(fds[0], &byte, 1) >= 0);
    kill(-bomb, SIGKILL);
    while (read(fds[0], &byte, 1) > 0)
        continue;
    CHECK(outcome(bomb) == -SIGKILL);
    while (kill(-bomb, 0) == 0)
        usleep(10000);
    IN_CHILD(filled(64, 1));
}

/* A vfork() child lends the space on, and is killed.  Its parent must go on waiting. */
CASE(a_borrowed_space_has_one_user_at_a_time)
{
    static volatile bool is_returned;
    volatile pid_t child = vfork();   /* NOLINT: misuse is the point */
    if (child == 0 && vfork() == 0) { /* NOLINT */
        kill(getppid(), SIGKILL);
        usleep(50000);
        is_returned = true;
        _exit(0);
    }
    CHECK(is_returned && outcome(child) == -SIGKILL);
}

/* ---- Files ---- */

CASE(open_files)
{
    int fd, last = -1, fds[2];
    while ((fd = open("/dev/null", O_RDONLY)) >= 0)
        last = fd;
    CHECK(errno == EMFILE && last == 255 && close(100) == 0);
    FAILS(pipe(fds), EMFILE);
    CHECK(dup(0) == 100);
}

static off_t fill_disk(int fd)
{
    char *page = filled(1, 0);
    for (unsigned i = 0; fill(page, 1, i), write(fd, page, PAGE) == PAGE; i++)
        continue;
    FAILS(write(fd, page, PAGE), ENOSPC);
    return file_size(fd);
}

CASE(disk_blocks)
{
    int sparse = scratch_file(0, 0), fd = scratch_file(0, 0);
    CHECK(ftruncate(sparse, 8 * PAGE) == 0);
    char *pages = map(8, RW, MAP_SHARED, sparse);
    fill(pages, 4, 1);
    off_t size = fill_disk(fd);
    DIES(SIGBUS, fill(pages, 8, 1));
    CHECK(msync(pages, 8 * PAGE, MS_SYNC) == 0 && file_holds(sparse, 0, 4, 1));
    CHECK(fsync(fd) == 0 && file_holds(fd, 0, size / PAGE, 0) && close(fd) == 0);
    CHECK(munmap(pages, 8 * PAGE) == 0 && close(sparse) == 0);
    CHECK(fill_disk(scratch_file(0, 0)) >= size);
}

static const char *numbered(int number)
{
    static char name[16];
    snprintf(name, sizeof name, "name-%d", number);
    return name;
}

CASE(inodes)
{
    int count = 0;
    for (int fd; (fd = creat(numbered(count), 0644)) >= 0; count++)
        close(fd);
    CHECK(errno == ENOSPC && count > 0);
    FAILS(mkdir("directory", 0755), ENOSPC);
    FAILS(symlink("target", "link"), ENOSPC);
    while (count-- > 0)
        CHECK(unlink(numbered(count)) == 0);
    CHECK(mkdir("directory", 0755) == 0);
}
