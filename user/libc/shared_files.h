/* POSIX shared memory, named semaphores and memfd_create() are all simply files in /tmp. */
#pragma once

#include <limits.h>
#include <sys/types.h>

/* NAME's file is /tmp/KIND.NAME.  These three give -1 and errno for an error. */
int __quire_shared_path(char path[PATH_MAX], const char *kind, const char *name);
int __quire_shared_unlink(const char *kind, const char *name);

/* As mkstemp(), but with FLAGS and a MODE. */
int __quire_create_unique(char *pattern, int flags, mode_t mode);
