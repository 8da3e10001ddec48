/* System calls by number, such as one that you have just added.  The numbers, SYS_getpid and so
 * on, are Quire's own and not Linux's. */
#pragma once

#include <kernel/abi/syscalls.h>

/* Takes up to five arguments of 32 bits.  On failure it gives -1, and sets errno. */
long syscall(long number, ...);
