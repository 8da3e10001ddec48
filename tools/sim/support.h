/* Messages and memory, for every part of the simulator. */
#pragma once

#include <stddef.h>
#include <stdio.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

enum { EXIT_USAGE = 2 };

/* Each prints one line on standard error.  fail() is for bad input and
 * refuse() for a bad command line; they differ in the exit status. */
void remark(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void refuse(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Zeroed memory.  Running out ends the program. */
void *allocate(size_t count, size_t size);

/* Returns ARRAY, which has room for *CAPACITY elements of SIZE bytes, with room
 * for NEEDED.  New elements are zero. */
void *grow(void *array, size_t *capacity, size_t needed, size_t size);

/* A text of any length, printed piece by piece.  Once it is closed, the caller frees TEXT. */
struct builder {
    char *text;
    size_t length;
    FILE *file;
};

FILE *builder_open(struct builder *builder);
const char *builder_close(struct builder *builder);
