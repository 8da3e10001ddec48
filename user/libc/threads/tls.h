/* Thread-local storage: each thread's own copy of the _Thread_local variables.
 *
 * The linker gathers them into one segment of the program, which is only a pattern to copy.  The
 * compiler reaches them backwards from the segment register GS, where it also expects to find
 * that very address:
 *
 *     | initial values | zeros | base |
 *                              ^ GS begins here: the base */
#pragma once

#include <stddef.h>

/* How much memory a copy needs.  0 if the program has no such variables. */
size_t __quire_tls_size(void);

/* Makes a copy in MEMORY, which holds zeros, and returns its base. */
char *__quire_tls_copy(char *memory);

/* Gives the first thread its copy, if the program needs one. */
void __quire_tls_start(void);

static inline char *tls_base(void)
{
    char *base;
    __asm__("mov %%gs:0, %0" : "=r"(base));
    return base;
}
