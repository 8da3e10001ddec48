#include "kernel/fs/descriptors.h"

#include "kernel/fs/locks.h"

struct file *descriptors_find(const struct descriptors *table, int fd)
{
    return fd >= 0 && fd < QUIRE_FILES_MAX ? table->files[fd] : NULL;
}

int descriptors_find_free(const struct descriptors *table, int lowest)
{
    for (int fd = lowest; fd < QUIRE_FILES_MAX; fd++)
        if (!table->files[fd])
            return fd;
    return -EMFILE;
}

static void let_go(const struct descriptors *table, struct file *file)
{
    locks_release(file->node, table);
    file_put(file);
}

int descriptors_install(struct descriptors *table, struct file *file, int fd, bool close_on_exec)
{
    struct file *old = table->files[fd];
    table->files[fd] = file;
    table->close_on_exec[fd] = close_on_exec;
    table->end = max(table->end, fd + 1);
    if (old) /* last, so that no other thread finds FD free while this sleeps */
        let_go(table, old);
    return fd;
}

int descriptors_add(struct descriptors *table, struct file *file, bool close_on_exec)
{
    int fd = descriptors_find_free(table, 0);
    if (fd >= 0)
        return descriptors_install(table, file, fd, close_on_exec);
    file_put(file);
    return fd;
}

void descriptors_copy(struct descriptors *to, const struct descriptors *from)
{
    for (int fd = 0; fd < from->end; fd++) {
        if (from->files[fd]) {
            from->files[fd]->references++;
            descriptors_install(to, from->files[fd], fd, from->close_on_exec[fd]);
        }
    }
}

int descriptors_close(struct descriptors *table, int fd)
{
    struct file *file = descriptors_find(table, fd);
    if (!file)
        return -EBADF;
    table->files[fd] = NULL;
    let_go(table, file);
    return 0;
}

void descriptors_close_all(struct descriptors *table, bool only_for_exec)
{
    for (int fd = 0; fd < table->end; fd++)
        if (!only_for_exec || table->close_on_exec[fd])
            descriptors_close(table, fd);
}
