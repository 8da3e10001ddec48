/* What the locks of newlib's heap and streams need to know of threads. */
#pragma once

#include <stdbool.h>

/* Threads are numbered from 0, as they are made.  Unlike its id, a thread's serial is the same
 * after fork(), so it still holds its locks.  This is linked only if threads are used. */
__attribute__((weak)) int __quire_own_serial(void);

/* In the child of a fork(): all other threads, up to LAST_SERIAL, are gone. */
void __quire_abandon_locks(int last_serial);

/* exit() is about to close the streams. */
extern bool __quire_is_exiting;
