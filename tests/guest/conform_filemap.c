/* Mapped files: read, write and every mapping agree at every moment. */
#include "check.h"

CASE(a_mapping_starts_at_its_offset)
{
    int fd = scratch_file(8, 1);
    char *pages = mmap(NULL, 5 * PAGE, PROT_READ, MAP_PRIVATE, fd, 3 * PAGE);
    CHECK(pages != MAP_FAILED && close(fd) == 0);
    CHECK(munmap(pages + 2 * PAGE, PAGE) == 0 && munmap(pages, PAGE) == 0);
    squeeze();
    CHECK(holds(pages + PAGE, 1, 5) && holds(pages + 3 * PAGE, 2, 7));
}

CASE(neighbours_keep_their_own_offsets)
{
    int fd = scratch_file(2, 1);
    char *ring = map_private(4);
    for (size_t i = 0; i < 2; i++)
        CHECK(mmap(ring + 2 * i * PAGE, 2 * PAGE, RW, MAP_SHARED | MAP_FIXED, fd, 0) != MAP_FAILED);
    fill(ring + PAGE, 2, 100);
    squeeze();
    CHECK(holds(ring, 1, 101) && holds(ring + 3 * PAGE, 1, 100));
}

CASE(stores_and_writes_are_seen_at_once)
{
    int fd = scratch_file(4, 1);
    char *first = map(4, RW, MAP_SHARED, fd), *second = map(4, PROT_READ, MAP_SHARED, fd);
    CHECK(holds(second, 4, 1));
    fill(first, 4, 100);
    CHECK(holds(second, 4, 100) && file_holds(fd, 0, 4, 100));
    squeeze();
    CHECK(holds(first, 2, 100) && pwrite(fd, filled(4, 200), 4 * PAGE, 0) == 4 * PAGE);
    CHECK(holds(first, 4, 200) && holds(second, 4, 200));
}

CASE(a_private_mapping_follows_the_file_until_written)
{
    int fd = scratch_file(2, 1);
    char *pages = map(2, RW, MAP_PRIVATE, fd);
    CHECK(holds(pages, 2, 1));
    fill(pages, 1, 100);
    CHECK(msync(pages, 2 * PAGE, MS_SYNC) == 0);
    squeeze();
    CHECK(file_holds(fd, 0, 2, 1) && pwrite(fd, filled(2, 200), 2 * PAGE, 0) == 2 * PAGE);
    CHECK(holds(pages, 1, 100) && holds(pages + PAGE, 1, 201));
}

CASE(fork_shares_or_copies_as_mapped)
{
    int fd = scratch_file(2, 1);
    char *shared = map(2, RW, MAP_SHARED, fd), *private = map(2, RW, MAP_PRIVATE, fd);
    fill(private, 2, 50);
    IN_CHILD({
        fill(shared, 2, 100);
        fill(private, 2, 200);
        squeeze();
    });
    CHECK(holds(shared, 2, 100) && holds(private, 2, 50));
}

CASE(stores_outlive_a_killed_writer)
{
    int fd = scratch_file(8, 1);
    DIES(SIGKILL, {
        fill(map(8, RW, MAP_SHARED, fd), 8, 100);
        raise(SIGKILL);
    });
    squeeze();
    CHECK(file_holds(fd, 0, 8, 100));
}

CASE(stores_outlive_unmap_and_close)
{
    int fd = create_file("kept", 8, 1);
    char *pages = map(8, RW, MAP_SHARED, fd);
    fill(pages, 8, 100);
    CHECK(munmap(pages, 8 * PAGE) == 0 && close(fd) == 0);
    squeeze();
    CHECK(file_holds(open("kept", O_RDONLY), 0, 8, 100) && unlink("kept") == 0);
}

CASE(a_page_is_dirty_again_after_msync)
{
    int fd = scratch_file(4, 1);
    char *pages = map(4, RW, MAP_SHARED, fd);
    fill(pages, 4, 100);
    CHECK(msync(pages, 4 * PAGE, MS_SYNC) == 0);
    fill(pages, 4, 200);
    CHECK(mprotect(pages, 4 * PAGE, PROT_NONE) == 0);
    squeeze();
    CHECK(file_holds(fd, 0, 4, 200));
}

CASE(a_mapping_outlives_the_name)
{
    int fd = create_file("doomed", 8, 1);
    char *pages = map(8, RW, MAP_SHARED, fd);
    CHECK(close(fd) == 0 && unlink("doomed") == 0);
    fill(pages, 4, 100);
    squeeze();
    CHECK(fsync(scratch_file(16, 500)) == 0); /* would take the blocks, were they free */
    CHECK(holds(pages, 4, 100) && holds(pages + 4 * PAGE, 4, 5));
}

CASE(stores_fill_holes)
{
    int fd = scratch_file(0, 0);
    CHECK(ftruncate(fd, 2000 * PAGE) == 0);
    char *pages = map(2000, RW, MAP_SHARED, fd);
    fill(pages + 1500 * PAGE, 2, 1);
    squeeze();
    CHECK(file_holds(fd, 1500, 2, 1) && is_zero(pages + 1499 * PAGE, PAGE));
}

CASE(beyond_the_end_is_zero_and_then_sigbus)
{
    int fd = scratch_file(2, 1);
    CHECK(ftruncate(fd, PAGE + 100) == 0);
    char *shared = map(3, RW, MAP_SHARED, fd), *private = map(3, RW, MAP_PRIVATE, fd);
    squeeze();
    CHECK(is_zero(shared + PAGE + 100, PAGE - 100) && is_zero(private + PAGE + 100, PAGE - 100));
    DIES(SIGBUS, peek(shared + 2 * PAGE));
    DIES(SIGBUS, poke(private + 2 * PAGE, 1));
    FAILS(write(scratch_file(0, 0), shared + 2 * PAGE, 1), EFAULT);
    poke(shared + PAGE + 200, 1);
    CHECK(msync(shared, 2 * PAGE, MS_SYNC) == 0 && file_size(fd) == PAGE + 100);
}

CASE(a_growing_file_fills_its_mapping)
{
    int fd = scratch_file(0, 0);
    char *pages = map(2, RW, MAP_SHARED, fd);
    DIES(SIGBUS, peek(pages));
    CHECK(write(fd, filled(1, 1), PAGE) == PAGE && holds(pages, 1, 1));
    CHECK(ftruncate(fd, 2 * PAGE) == 0 && is_zero(pages + PAGE, PAGE));
}

CASE(truncation_takes_mapped_pages_away)
{
    int fd = scratch_file(4, 1);
    char *pages = map(4, RW, MAP_SHARED, fd);
    fill(pages, 4, 100);
    IN_CHILD(CHECK(ftruncate(fd, PAGE + 8) == 0));
    CHECK(is_zero(pages + PAGE + 8, PAGE - 8));
    DIES(SIGBUS, peek(pages + 2 * PAGE));
    squeeze();
    CHECK(ftruncate(fd, 4 * PAGE) == 0);
    CHECK(holds(pages, 1, 100) && is_zero(pages + PAGE + 8, 3 * PAGE - 8));
}

CASE(truncation_takes_private_copies_too)
{
    int fd = scratch_file(2, 1);
    char *pages = map(2, RW, MAP_PRIVATE, fd);
    fill(pages, 2, 100);
    squeeze();
    CHECK(ftruncate(fd, PAGE) == 0 && holds(pages, 1, 100));
    DIES(SIGBUS, peek(pages + PAGE));
}

CASE(a_buffer_mapped_from_the_same_file)
{
    int fd = scratch_file(8, 1);
    char *shared = map(8, RW, MAP_SHARED, fd), *private = map(8, RW, MAP_PRIVATE, fd);
    squeeze();
    CHECK(pwrite(fd, shared, 2 * PAGE, 0) == 2 * PAGE); /* onto itself */
    CHECK(pread(fd, shared + 2 * PAGE, PAGE, 2 * PAGE) == PAGE);
    CHECK(pread(fd, private + 3 * PAGE, PAGE, 3 * PAGE) == PAGE);
    CHECK(file_holds(fd, 0, 8, 1));
    squeeze();
    CHECK(pread(fd, shared + 4 * PAGE, 4 * PAGE, 0) == 4 * PAGE && file_holds(fd, 4, 4, 1));
    squeeze();
    CHECK(pwrite(fd, private, 4 * PAGE, 8 * PAGE) == 4 * PAGE && file_holds(fd, 8, 4, 1));
}

CASE(a_buffer_larger_than_memory)
{
    int fd = scratch_file(0, 0);
    char *out = filled(MANY_PAGES, 1), *in = map_private(MANY_PAGES);
    CHECK(write(fd, out, MANY_PAGES * PAGE) == MANY_PAGES * PAGE);
    CHECK(pread(fd, in, MANY_PAGES * PAGE, 0) == MANY_PAGES * PAGE && holds(in, MANY_PAGES, 1));
}

CASE(a_mapping_larger_than_memory)
{
    int fd = scratch_file(0, 0);
    CHECK(ftruncate(fd, MANY_PAGES * PAGE) == 0);
    fill(map(MANY_PAGES, RW, MAP_SHARED, fd), MANY_PAGES, 1);
    CHECK(file_holds(fd, 0, MANY_PAGES, 1));
}

CASE(populate_reads_the_file)
{
    int fd = scratch_file(16, 1);
    squeeze();
    char *pages = map(20, PROT_READ, MAP_PRIVATE | MAP_POPULATE, fd);
    CHECK(resident_pages(pages, 16) == 16 && holds(pages, 16, 1));
}

CASE(the_open_mode_limits_the_mapping)
{
    int fd = create_file("modes", 1, 1);
    int reader = open("modes", O_RDONLY), writer = open("modes", O_WRONLY);
    CHECK(unlink("modes") == 0);
    FAILS(mmap(NULL, PAGE, RW, MAP_SHARED, reader, 0), EACCES);
    FAILS(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, writer, 0), EACCES);
    FAILS(mmap(NULL, PAGE, PROT_WRITE, MAP_SHARED, writer, 0), EACCES);
    FAILS(mprotect(map(1, PROT_READ, MAP_SHARED, reader), PAGE, RW), EACCES);
    char *private = map(1, PROT_READ, MAP_PRIVATE, reader);
    CHECK(mprotect(private, PAGE, RW) == 0);
    fill(private, 1, 100);
    CHECK(file_holds(fd, 0, 1, 1));
}

CASE(what_cannot_be_mapped)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    FAILS(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, scratch_file(2, 1), 100), EINVAL);
    FAILS(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, ends[0], 0), ENODEV);
    FAILS(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, open(".", O_RDONLY), 0), ENODEV);
    FAILS(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, 99, 0), EBADF);
}

CASE(msync_errors)
{
    char *pages = map(2, RW, MAP_SHARED, scratch_file(2, 1));
    CHECK(msync(pages, PAGE, MS_ASYNC) == 0 && msync(pages, PAGE, MS_SYNC | MS_INVALIDATE) == 0);
    CHECK(msync(filled(1, 1), PAGE, MS_SYNC) == 0);
    FAILS(msync(pages + 1, PAGE, MS_SYNC), EINVAL);
    FAILS(msync(pages, PAGE, MS_SYNC | MS_ASYNC), EINVAL);
    FAILS(msync(pages, PAGE, 0x100), EINVAL);
    CHECK(munmap(pages + PAGE, PAGE) == 0 && mlock(pages, PAGE) == 0);
    FAILS(msync(pages, 2 * PAGE, MS_SYNC), ENOMEM);
    FAILS(msync(pages, PAGE, MS_INVALIDATE), EBUSY);
}

/* Is the file's time renewed, if it is first put back to long ago and the statements are run? */
#define RENEWS_TIME(path, ...)                                                                     \
    ({                                                                                             \
        struct stat after;                                                                         \
        CHECK(utimes(path, (struct timeval[]){{1000, 0}, {1000, 0}}) == 0);                        \
        __VA_ARGS__;                                                                               \
        CHECK(stat(path, &after) == 0);                                                            \
        after.st_mtime > 1000;                                                                     \
    })

CASE(stores_renew_the_files_time)
{
    int fd = create_file("stamp", 1, 0);
    char *first = map(1, RW, MAP_SHARED, fd), *second = map(1, RW, MAP_SHARED, fd);
    char *copy = map(1, RW, MAP_PRIVATE, fd);
    CHECK(!RENEWS_TIME("stamp", peek(first); poke(copy, 1); msync(first, PAGE, MS_SYNC)));
    CHECK(RENEWS_TIME("stamp", poke(first, 1)));
    CHECK(RENEWS_TIME("stamp", poke(second, 2)));
    CHECK(RENEWS_TIME("stamp", IN_CHILD(poke(first, 3))));
    CHECK(msync(first, PAGE, MS_SYNC) == 0);
    CHECK(RENEWS_TIME("stamp", poke(first, 4); msync(first, PAGE, MS_SYNC)));
    CHECK(unlink("stamp") == 0);
}
