#include "user/libc/shared_files.h"

#include "user/libc/call.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int __quire_shared_path(char path[PATH_MAX], const char *kind, const char *name)
{
    name += strspn(name, "/");
    if (strlen(kind) + 1 + strlen(name) > NAME_MAX)
        return fail_with(ENAMETOOLONG);
    if (!*name || strchr(name, '/'))
        return fail_with(EINVAL);
    strcat(strcat(strcat(strcpy(path, "/tmp/"), kind), "."), name);
    return 0;
}

int __quire_shared_unlink(const char *kind, const char *name)
{
    char path[PATH_MAX];
    if (__quire_shared_path(path, kind, name) == 0)
        return unlink(path);
    return errno == EINVAL ? fail_with(ENOENT) : -1; /* nothing can have a bad name */
}

int __quire_create_unique(char *pattern, int flags, mode_t mode)
{
    char *letters = strchr(pattern, 'X');
    for (unsigned number = CALL(thread_id);; number++) {
        for (unsigned i = 0, rest = number; letters[i]; i++, rest /= 26)
            letters[i] = 'a' + rest % 26;
        int fd = QUIET_CALL(open, pattern, O_RDWR | O_CREAT | O_EXCL | flags, mode);
        if (fd != -EEXIST)
            return __quire_result(fd);
    }
}

int shm_open(const char *name, int flags, mode_t mode)
{
    char path[PATH_MAX];
    return __quire_shared_path(path, "shm", name) == 0
               ? open(path, flags | O_CLOEXEC | O_NOFOLLOW, mode)
               : -1;
}

int shm_unlink(const char *name)
{
    return __quire_shared_unlink("shm", name);
}

/* The file loses its name at once, and so goes when it is no longer open or mapped. */
int memfd_create(const char *name, unsigned flags)
{
    enum { MEMFD_NAME_MAX = 249 };
    char path[] = "/tmp/memfd.XXXXXX";
    if (!name)
        return fail_with(EFAULT);
    if (flags & ~MFD_CLOEXEC || strlen(name) > MEMFD_NAME_MAX)
        return fail_with(EINVAL);
    int fd = __quire_create_unique(path, flags & MFD_CLOEXEC ? O_CLOEXEC : 0, 0777);
    if (fd >= 0)
        unlink(path);
    return fd;
}
