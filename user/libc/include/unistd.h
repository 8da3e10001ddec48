#pragma once

#include_next <unistd.h>

/* More of POSIX's options.  newlib is built without these, or it would want thread cancellation. */
#define _POSIX_VERSION               200809L
#define _POSIX_BARRIERS              200809L
#define _POSIX_CLOCK_SELECTION       200809L
#define _POSIX_FSYNC                 200809L
#define _POSIX_READER_WRITER_LOCKS   200809L
#define _POSIX_SEMAPHORES            200809L
#define _POSIX_SPIN_LOCKS            200809L
#define _POSIX_SYNCHRONIZED_IO       200809L
#define _POSIX_ADVISORY_INFO         200809L
#define _POSIX_THREADS               200809L
#define _POSIX_THREAD_ATTR_STACKADDR 200809L
#define _POSIX_THREAD_ATTR_STACKSIZE 200809L
#define _POSIX_THREAD_PROCESS_SHARED 200809L
#define _POSIX_THREAD_SAFE_FUNCTIONS 200809L
#define _POSIX_TIMEOUTS              200809L
#define _POSIX_CHOWN_RESTRICTED      1
#define _POSIX_JOB_CONTROL           1
#define _POSIX_NO_TRUNC              1
#define _POSIX_REGEXP                1
#define _POSIX_SHELL                 1

int getlogin_r(char *name, size_t size);

#if __MISC_VISIBLE
int brk(void *end);
#endif

#if __GNU_VISIBLE
pid_t gettid(void);
int getresuid(uid_t *real, uid_t *effective, uid_t *saved);
int getresgid(gid_t *real, gid_t *effective, gid_t *saved);
int setresuid(uid_t real, uid_t effective, uid_t saved);
int setresgid(gid_t real, gid_t effective, gid_t saved);
#endif
