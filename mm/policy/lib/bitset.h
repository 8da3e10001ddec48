/* A set of small numbers, which finds its next member without looking at all
 * the numbers in between.
 *
 * Level 0 has a bit for each number.  Each level above has a bit for each word
 * of the one below, which is set unless that word is zero:
 *
 *     level 1      1      0      0      1
 *     level 0    0110   0000   0000   0001        (but words have 32 bits) */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { NO_MEMBER = -1, BITSET_LEVELS_MAX = 7 };

struct bitset {
    int depth;
    uint32_t *levels[BITSET_LEVELS_MAX];
};

/* At least as much memory as a set of the numbers below BOUND needs. */
static inline size_t bitset_bytes(uint32_t bound)
{
    return (bound / 31 + 2 * BITSET_LEVELS_MAX) * sizeof(uint32_t);
}

/* Makes an empty set in MEMORY, which is zeroed. */
static inline void bitset_init(struct bitset *set, void *memory, uint32_t bound)
{
    uint32_t *words = memory;
    set->depth = 0;
    do {
        set->levels[set->depth++] = words;
        bound = bound / 32 + 1;
        words += bound;
    } while (bound > 1);
}

static inline void bitset_add(struct bitset *set, uint32_t number)
{
    for (int level = 0; level < set->depth; level++, number /= 32) {
        uint32_t *word = &set->levels[level][number / 32], before = *word;
        *word |= 1U << number % 32;
        if (before != 0)
            return;
    }
}

static inline void bitset_remove(struct bitset *set, uint32_t number)
{
    for (int level = 0; level < set->depth; level++, number /= 32) {
        uint32_t *word = &set->levels[level][number / 32];
        *word &= ~(1U << number % 32);
        if (*word != 0)
            return;
    }
}

/* The first member that is not below NUMBER, which is at most the bound; or NO_MEMBER. */
static inline int bitset_next(const struct bitset *set, uint32_t number)
{
    for (int level = 0; level < set->depth; level++, number = number / 32 + 1) {
        uint32_t rest = set->levels[level][number / 32] >> number % 32;
        if (rest == 0)
            continue; /* nothing more in this word: ask the level above about the next ones */
        number += __builtin_ctz(rest);
        while (level-- > 0)
            number = number * 32 + __builtin_ctz(set->levels[level][number]);
        return number;
    }
    return NO_MEMBER;
}

/* The same, but going round to the lowest member if it must. */
static inline int bitset_next_round(const struct bitset *set, uint32_t number)
{
    int member = bitset_next(set, number);
    return member != NO_MEMBER ? member : bitset_next(set, 0);
}
