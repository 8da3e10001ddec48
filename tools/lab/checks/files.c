/* Mapped files.  tools/lab/labs/mmap.py says on what machine each case runs. */
#include "check.h"

enum { FEW = 16, FRAMES = 256 };

/* The stores are forgotten by the MMU when the entries go. */
CASE(unmapped)
{
    int fd = new_file(FEW, 1);
    MUST(fsync(fd) == 0);
    page_t *pages = map(FEW, RW, MAP_SHARED, fd);
    fill(pages, FEW, 2);
    MUST(msync(pages, FEW * sizeof *pages, MS_SYNC) == 0);
    fill(pages, FEW, 3);
    unmap(pages, FEW);
    crowd_out(2 * FRAMES);
    expect_file(fd, FEW, 3, "the file, after munmap() and eviction");
}

CASE(rewritten)
{
    int fd = new_file(FEW, 1);
    MUST(fsync(fd) == 0);
    write_pages(fd, FEW, 2);
    MUST(fsync(fd) == 0);
    write_pages(fd, FEW, 3);
    crowd_out(2 * FRAMES);
    expect_file(fd, FEW, 3, "the file, after write() and eviction");
}
