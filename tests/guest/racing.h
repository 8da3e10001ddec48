/* What races.c and thread_races.c share: ways to have pages on their way to or from the disk. */
#pragma once

#include <sched.h>

#include "check.h"

enum { PAGES = 16, RACERS = 4, ROUNDS = 4, BALLAST_PAGES = 96 };
#define BYTES (PAGES * PAGE)

static inline void advise(char *pages, int advice)
{
    CHECK(madvise(pages, BYTES, advice) == 0);
}

/* Takes frames from everybody, by needing them. */
static inline void press(void)
{
    CHECK(munmap(filled(BALLAST_PAGES, 0), BALLAST_PAGES * PAGE) == 0);
}

static inline void evict(char *pages)
{
    advise(pages, MADV_PAGEOUT);
    press();
}

/* Leaves PAGES on their way out in even rounds, and on their way in in odd ones. */
static inline void set_in_transit(char *pages, int round)
{
    if (round % 2 == 1)
        evict(pages);
    advise(pages, round % 2 == 1 ? MADV_WILLNEED : MADV_PAGEOUT);
}

/* Lets the others run until they wait for the disk; in later rounds, for longer. */
static inline void let_others_start(int round)
{
    sched_yield();
    if (round > 0)
        usleep(round * round * 3000);
}

enum kind { PRIVATE, SHARED, PRIVATE_FILE, SHARED_FILE, KINDS };

/* Returns dirty pages that hold pattern 1. */
static inline char *map_kind(enum kind kind)
{
    int fd = kind >= PRIVATE_FILE ? scratch_file(PAGES, 500) : -1;
    int sharing = kind == SHARED || kind == SHARED_FILE ? MAP_SHARED : MAP_PRIVATE;
    char *pages = map(PAGES, RW, sharing | (fd < 0 ? MAP_ANONYMOUS : 0), fd);
    close(fd);
    fill(pages, PAGES, 1);
    return pages;
}

static inline void for_each_kind(void (*race)(char *pages, int round))
{
    for (enum kind kind = 0; kind < KINDS; kind++) {
        for (int round = 0; round < ROUNDS; round++) {
            char *pages = map_kind(kind);
            race(pages, round);
            CHECK(munmap(pages, BYTES) == 0);
        }
    }
}
