/* Keeps values in registers across page faults and system calls, until its input ends. */
#include "check.h"

enum { PAGES = 64 };

/* Each store makes the kernel zero or copy a frame, which it does through XMM0. */
static void store_to_each(char *pages)
{
    for (unsigned i = 0; i < PAGES; i++) {
        unsigned before[4] = {i, ~i, 0x12345678, 0x9ABCDEF0}, after[4];
        __asm__ volatile("movups %2, %%xmm0; movb $1, %1; movups %%xmm0, %0"
                         : "=m"(after), "=m"(pages[i * PAGE])
                         : "m"(before));
        CHECK(memcmp(before, after, sizeof after) == 0);
    }
}

CASE(survive)
{
    char byte;
    int fd = scratch_file(PAGES, 1);
    pid_t reader = SPAWN(CHECK(read(STDIN_FILENO, &byte, 1) == 0));
    CHECK(write(STDOUT_FILENO, "ready\n", 6) == 6);
    while (waitpid(reader, NULL, WNOHANG) == 0) {
        char *zeros = map_private(PAGES), *copies = map(PAGES, RW, MAP_PRIVATE, fd);
        store_to_each(zeros);
        store_to_each(copies);
        CHECK(file_holds(fd, 0, 1, 1));
        CHECK(munmap(zeros, PAGES * PAGE) == 0 && munmap(copies, PAGES * PAGE) == 0);
    }
}
