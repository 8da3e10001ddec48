/* Reading Quire's own files in /proc, for the cases of check.h. */
#pragma once

#include "check.h"

/* The number on the line of PATH that starts with NAME. */
static inline long proc_value(const char *path, const char *name)
{
    char text[2048] = "\n", key[64];
    int fd = open(path, O_RDONLY);
    CHECK(read(fd, text + 1, sizeof text - 2) > 0 && close(fd) == 0);
    snprintf(key, sizeof key, "\n%s ", name);
    const char *line = strstr(text, key);
    CHECK(line);
    return strtol(line + strlen(key), NULL, 10);
}

static inline long counter(const char *name)
{
    return proc_value("/proc/counters", name);
}

static inline long frames_limit(void)
{
    return proc_value("/proc/memory", "frames_limit");
}

static inline double seconds(void)
{
    struct timespec now;
    CHECK(clock_gettime(CLOCK_MONOTONIC, &now) == 0);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static inline char *touched(char *start, size_t pages)
{
    for (size_t i = 0; i < pages; i++)
        poke(start + i * PAGE, 1);
    return start;
}

static inline int sparse_file(size_t pages)
{
    int fd = scratch_file(0, 0);
    CHECK(ftruncate(fd, pages * PAGE) == 0);
    return fd;
}

/* Takes PAGES through the page cache, with no help from the disk.  The last ones stay. */
static inline void read_holes(size_t pages)
{
    char byte;
    int fd = sparse_file(pages);
    for (size_t i = 0; i < pages; i++)
        CHECK(pread(fd, &byte, 1, i * PAGE) == 1);
}
