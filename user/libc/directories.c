/* Reading directories, and finding the full names of files. */
#define _GNU_SOURCE
#include "user/libc/call.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct __directory {
    int fd;
    struct dirent entry;
};

DIR *opendir(const char *path)
{
    DIR *directory = malloc(sizeof *directory);
    if (directory && (directory->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) >= 0)
        return directory;
    free(directory);
    return NULL;
}

DIR *fdopendir(int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || (!S_ISDIR(status.st_mode) && fail_with(ENOTDIR)))
        return NULL;
    DIR *directory = malloc(sizeof *directory);
    if (directory)
        directory->fd = fd;
    return directory;
}

struct dirent *readdir(DIR *directory)
{
    return CALL(readdir, directory->fd, &directory->entry) > 0 ? &directory->entry : NULL;
}

void rewinddir(DIR *directory)
{
    lseek(directory->fd, 0, SEEK_SET);
}

long telldir(DIR *directory)
{
    return lseek(directory->fd, 0, SEEK_CUR);
}

void seekdir(DIR *directory, long position)
{
    lseek(directory->fd, position, SEEK_SET);
}

int dirfd(DIR *directory)
{
    return directory->fd;
}

int closedir(DIR *directory)
{
    int result = close(directory->fd);
    free(directory);
    return result;
}

int alphasort(const struct dirent **a, const struct dirent **b)
{
    return strcoll((*a)->d_name, (*b)->d_name);
}

static bool append_copy(struct dirent ***list, int count, const struct dirent *entry)
{
    struct dirent **longer = realloc(*list, (count + 1) * sizeof(struct dirent *));
    if (!longer)
        return false;
    *list = longer;
    if ((longer[count] = malloc(sizeof *entry)))
        *longer[count] = *entry;
    return longer[count];
}

int scandir(const char *path, struct dirent ***result, int (*wanted)(const struct dirent *),
            int (*compare)(const struct dirent **, const struct dirent **))
{
    DIR *directory = opendir(path);
    if (!directory)
        return -1;
    struct dirent **list = NULL, *entry = &directory->entry;
    int count = 0, status;
    while ((status = QUIET_CALL(readdir, directory->fd, entry)) > 0) {
        if (wanted && !wanted(entry))
            continue;
        if (!append_copy(&list, count, entry))
            break;
        count++;
    }
    closedir(directory);
    if (status != 0) {
        while (count > 0)
            free(list[--count]);
        free(list);
        return fail_with(status < 0 ? -status : ENOMEM);
    }
    if (compare && count > 1)
        qsort(list, count, sizeof(struct dirent *), (int (*)(const void *, const void *))compare);
    *result = list;
    return count;
}

/* ---- Full names ---- */

static int is_same(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Puts "/NAME" before *START, where NAME is what the directory PARENT calls CHILD. */
static int prepend_name(const char *parent, const struct stat *child, const char *limit,
                        char **start)
{
    DIR *directory = opendir(parent);
    if (!directory)
        return -1;
    int error = ENOENT;
    for (struct dirent *entry; error == ENOENT && (entry = readdir(directory));) {
        char path[PATH_MAX + NAME_MAX + 2];
        struct stat status;
        strcat(strcat(strcpy(path, parent), "/"), entry->d_name);
        if (lstat(path, &status) != 0 || !is_same(&status, child))
            continue;
        int length = strlen(entry->d_name);
        error = *start - limit > length ? 0 : ENAMETOOLONG;
        if (!error) {
            *start = memcpy(*start - length, entry->d_name, length);
            *--*start = '/';
        }
    }
    closedir(directory);
    return error ? fail_with(error) : 0;
}

/* Climbs by ".." to the root, which is its own parent. */
char *getcwd(char *buffer, size_t size)
{
    char path[PATH_MAX] = "", *start = path + sizeof path - 1, up[PATH_MAX + 4] = ".";
    struct stat here, above;
    if (stat(up, &here) != 0)
        return NULL;
    for (;; here = above) {
        if (stat(strcat(up, "/.."), &above) != 0)
            return NULL;
        if (is_same(&here, &above))
            break;
        if (prepend_name(up, &here, path, &start) != 0)
            return NULL;
    }
    const char *result = *start ? start : "/";
    if (buffer && strlen(result) >= size) {
        errno = size ? ERANGE : EINVAL;
        return NULL;
    }
    return buffer ? strcpy(buffer, result) : strdup(result);
}

char *get_current_dir_name(void)
{
    return getcwd(NULL, 0); /* NOLINT: this getcwd() allocates */
}

/* Walks on from FOUND, which has no link in it and is "" for the root.  The kernel has walked
 * this path already, but names can change, so LINKS_LEFT still bounds the depth. */
static int resolve(char found[PATH_MAX], const char *path, int links_left)
{
    if (*path == '/')
        *found = '\0';
    for (size_t length; *(path += strspn(path, "/")); path += length) {
        char text[PATH_MAX], *end = found + strlen(found);
        length = strcspn(path, "/");
        if (length <= 2 && strspn(path, ".") == length) {
            if (length == 2 && *found)
                *strrchr(found, '/') = '\0';
            continue;
        }
        if (end + 1 + length >= found + PATH_MAX)
            return fail_with(ENAMETOOLONG);
        *end = '/';
        strlcpy(end + 1, path, length + 1);
        int size = QUIET_CALL(readlink, found, text, sizeof text - 1);
        if (size < 0)
            continue;
        *end = text[size] = '\0';
        if (links_left == 0 ? fail_with(ELOOP) : resolve(found, text, links_left - 1))
            return -1;
    }
    return 0;
}

char *realpath(const char *path, char *buffer)
{
    enum { LINKS_MAX = 40 };
    char found[PATH_MAX] = "";
    if (!path ? fail_with(EINVAL) : access(path, F_OK))
        return NULL;
    if (*path != '/' && !getcwd(found, sizeof found))
        return NULL;
    if (strcmp(found, "/") == 0)
        *found = '\0';
    if (resolve(found, path, LINKS_MAX) != 0)
        return NULL;
    const char *result = *found ? found : "/";
    return buffer ? strcpy(buffer, result) : strdup(result);
}
