/* A child of fork() must not repeat its parent's numbers.  RS is arc4random()'s own state. */
#pragma once

#define _ARC4RANDOM_FORKDETECT()                                                                   \
    do {                                                                                           \
        static pid_t seeded_in;                                                                    \
        if (rs && seeded_in != getpid())                                                           \
            memset(rs, 0, sizeof *rs);                                                             \
        seeded_in = getpid();                                                                      \
    } while (0)
