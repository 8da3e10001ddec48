/* readv() and writev(): one call each, through a buffer that holds all the parts. */
#include "user/libc/call.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

/* NULL, with errno set, if the parts are too many or too large. */
static char *buffer_for(const struct iovec *parts, int count, size_t *size)
{
    uint64_t total = 0;
    for (int i = 0; i < count && count <= IOV_MAX; i++)
        total += parts[i].iov_len;
    *size = total;
    if (count >= 0 && count <= IOV_MAX && total < SSIZE_MAX)
        return malloc(total + 1);
    errno = EINVAL;
    return NULL;
}

ssize_t readv(int fd, const struct iovec *parts, int count)
{
    size_t size;
    char *buffer = buffer_for(parts, count, &size);
    ssize_t result = buffer ? read(fd, buffer, size) : -1;
    for (ssize_t done = 0; done < result; done += size, parts++) {
        size = parts->iov_len < (size_t)(result - done) ? parts->iov_len : (size_t)(result - done);
        memcpy(parts->iov_base, buffer + done, size);
    }
    free(buffer);
    return result;
}

ssize_t writev(int fd, const struct iovec *parts, int count)
{
    size_t size;
    char *buffer = buffer_for(parts, count, &size);
    if (!buffer)
        return -1;
    for (size_t done = 0; done < size; done += parts++->iov_len)
        memcpy(buffer + done, parts->iov_base, parts->iov_len);
    ssize_t result = write(fd, buffer, size);
    free(buffer);
    return result;
}
