/* Setting a file's times, which ext2 keeps in whole seconds. */
#include "user/libc/call.h"

#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <utime.h>

/* newlib 3 declares TIMES as a pointer, and newlib 4 as an array of two. */
#pragma GCC diagnostic ignored "-Warray-parameter"

enum { ACCESSED, MODIFIED, US_PER_SECOND = 1000000, NS_PER_SECOND = 1000000000 };

/* In every form, no TIMES means now. */
static int set_times(int fd, const char *path, bool follow, const struct timeval times[2])
{
    time_t seconds[2];
    for (int i = ACCESSED; i <= MODIFIED; i++) {
        if (times && (times[i].tv_usec < 0 || times[i].tv_usec >= US_PER_SECOND))
            return fail_with(EINVAL);
        seconds[i] = times ? times[i].tv_sec : time(NULL);
    }
    return path ? CALL(utime, path, seconds[ACCESSED], seconds[MODIFIED], follow)
                : CALL(futime, fd, seconds[ACCESSED], seconds[MODIFIED]);
}

int utimes(const char *path, const struct timeval *times)
{
    return path ? set_times(-1, path, true, times) : fail_with(EFAULT);
}

int lutimes(const char *path, const struct timeval *times)
{
    return path ? set_times(-1, path, false, times) : fail_with(EFAULT);
}

int futimes(int fd, const struct timeval *times)
{
    return set_times(fd, NULL, false, times);
}

int utime(const char *path, const struct utimbuf *times)
{
    return utimes(path, times ? (struct timeval[]){{times->actime, 0}, {times->modtime, 0}} : NULL);
}

int futimens(int fd, const struct timespec *times)
{
    struct stat status;
    if (!times || fstat(fd, &status) != 0)
        return futimes(fd, NULL);
    struct timeval wanted[2] = {{status.st_atime, 0}, {status.st_mtime, 0}};
    for (int i = ACCESSED; i <= MODIFIED; i++) {
        if (times[i].tv_nsec == UTIME_NOW)
            wanted[i].tv_sec = time(NULL);
        else if (times[i].tv_nsec >= 0 && times[i].tv_nsec < NS_PER_SECOND)
            wanted[i].tv_sec = times[i].tv_sec;
        else if (times[i].tv_nsec != UTIME_OMIT)
            return fail_with(EINVAL);
    }
    return futimes(fd, wanted);
}
