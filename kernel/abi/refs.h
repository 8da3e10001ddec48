/* A private pool of frames, in which every reference is seen: see docs/system-calls.md. */
#pragma once

#include <stdint.h>

#define REFS_FRAMES_MAX 1024
#define REFS_PAGES_MAX  4096
#define REFS_FUTURE_MAX 65536
#define REFS_NO_PAGE    (-1)

struct refs_setup {
    uint32_t frames;        /* in the pool */
    uint32_t pages;         /* in the region that the pool serves */
    const uint16_t *future; /* the pages that will be referenced, for opt */
    uint32_t future_length;
};

struct refs_report {
    uint32_t references, faults, writebacks; /* so far */
    int32_t victim;                          /* the page that the last reference evicted */
    struct {
        int16_t page;
        uint8_t referenced, dirty;
    } frames[REFS_FRAMES_MAX];
};

/* Which policy rules the pool. */
struct refs_policy {
    char wanted[128]; /* as on the boot line, "policy=aging tick=2"; empty for the booted one */
    char answer[400]; /* "aging tick=2 bits=8", or what is wrong with WANTED */
};

/* One row of the policy's working: its hand, a use bit, a place in a queue. */
struct refs_row {
    char label[24];
    char text[36];
    int32_t page; /* is shown in place of the text, unless it is REFS_NO_PAGE */
};
