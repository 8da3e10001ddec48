/* There is one user, root, in one group.  It owns every file, and cannot become anyone else. */
#define _GNU_SOURCE
#include "user/libc/call.h"

#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define UNCHANGED ((uid_t)(-1))

static char name[] = "root";

/* ---- Ids.  A group's is of the same type as a user's, so most functions serve for both. ---- */

uid_t getuid(void)
{
    return 0;
}

int getresuid(uid_t *real, uid_t *effective, uid_t *saved)
{
    *real = *effective = *saved = 0;
    return 0;
}

static bool stays_root(uid_t id)
{
    return id == 0 || id == UNCHANGED;
}

int setresuid(uid_t real, uid_t effective, uid_t saved)
{
    return stays_root(real) && stays_root(effective) && stays_root(saved) ? 0 : fail_with(EPERM);
}

int setreuid(uid_t real, uid_t effective)
{
    return setresuid(real, effective, UNCHANGED);
}

int setuid(uid_t id)
{
    return id == UNCHANGED ? fail_with(EINVAL) : setreuid(id, id);
}

uid_t geteuid(void) __attribute__((alias("getuid")));
gid_t getgid(void) __attribute__((alias("getuid")));
gid_t getegid(void) __attribute__((alias("getuid")));
int getresgid(gid_t *real, gid_t *effective, gid_t *saved) __attribute__((alias("getresuid")));
int setresgid(gid_t real, gid_t effective, gid_t saved) __attribute__((alias("setresuid")));
int setregid(gid_t real, gid_t effective) __attribute__((alias("setreuid")));
int seteuid(uid_t id) __attribute__((alias("setuid")));
int setgid(gid_t id) __attribute__((alias("setuid")));
int setegid(gid_t id) __attribute__((alias("setuid")));

/* It is in no further groups. */
int getgroups(int size, gid_t groups[])
{
    (void)groups;
    return size < 0 ? fail_with(EINVAL) : 0;
}

int setgroups(int count, const gid_t *groups)
{
    (void)groups;
    return count == 0 ? 0 : fail_with(EPERM);
}

/* No program ever runs with somebody else's rights. */
int issetugid(void)
{
    return false;
}

char *secure_getenv(const char *variable)
{
    return getenv(variable);
}

/* ---- Giving a file to its owner changes only its set-id bits, and its time of change ---- */

static mode_t without_set_ids(mode_t mode)
{
    return S_ISDIR(mode) ? mode : mode & ~(S_ISUID | (mode & S_IXGRP ? S_ISGID : 0));
}

static int change_owner(const char *path, bool follow, uid_t owner, gid_t group)
{
    struct stat status;
    if ((follow ? stat : lstat)(path, &status) != 0 || setreuid(owner, group) != 0)
        return -1;
    return CALL(chmod, path, without_set_ids(status.st_mode), follow);
}

int chown(const char *path, uid_t owner, gid_t group)
{
    return change_owner(path, true, owner, group);
}

int lchown(const char *path, uid_t owner, gid_t group)
{
    return change_owner(path, false, owner, group);
}

int fchown(int fd, uid_t owner, gid_t group)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || setreuid(owner, group) != 0)
        return -1;
    return fchmod(fd, without_set_ids(status.st_mode));
}

/* ---- Names ---- */

char *getlogin(void)
{
    return name;
}

int getlogin_r(char *buffer, size_t size)
{
    return strlcpy(buffer, name, size) < size ? 0 : ERANGE;
}

static struct passwd the_user = {name, "x", 0, 0, "", name, "/home", "/bin/sh"};
static struct group the_group = {name, "x", 0, (char *[]){NULL}};

/* The lookups by id, by name and in turn, of users (pw) and of groups (gr).  The texts never
 * change, so the forms with _r have no use for their buffer. */
#define DEFINE_LOOKUPS(kind, by_id, type, only)                                                    \
    static bool kind##_was_given;                                                                  \
    struct type *by_id(uid_t id)                                                                   \
    {                                                                                              \
        return id == 0 ? &(only) : NULL;                                                           \
    }                                                                                              \
    struct type *get##kind##nam(const char *wanted)                                                \
    {                                                                                              \
        return by_id(strcmp(wanted, name));                                                        \
    }                                                                                              \
    int by_id##_r(uid_t id, struct type *copy, char *buffer, size_t size, struct type **result)    \
    {                                                                                              \
        (void)buffer, (void)size;                                                                  \
        *copy = (only);                                                                            \
        *result = by_id(id) ? copy : NULL;                                                         \
        return 0;                                                                                  \
    }                                                                                              \
    int get##kind##nam_r(const char *wanted, struct type *copy, char *buffer, size_t size,         \
                         struct type **result)                                                     \
    {                                                                                              \
        return by_id##_r(strcmp(wanted, name), copy, buffer, size, result);                        \
    }                                                                                              \
    struct type *get##kind##ent(void)                                                              \
    {                                                                                              \
        struct type *next = kind##_was_given ? NULL : &(only);                                     \
        kind##_was_given = true;                                                                   \
        return next;                                                                               \
    }                                                                                              \
    void set##kind##ent(void)                                                                      \
    {                                                                                              \
        kind##_was_given = false;                                                                  \
    }                                                                                              \
    void end##kind##ent(void) __attribute__((alias("set" #kind "ent")));

DEFINE_LOOKUPS(pw, getpwuid, passwd, the_user)
DEFINE_LOOKUPS(gr, getgrgid, group, the_group)
