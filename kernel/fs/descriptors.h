/* A process's table of file descriptors. */
#pragma once

#include "kernel/abi/process.h"
#include "kernel/fs/node.h"

struct descriptors {
    struct file *files[QUIRE_FILES_MAX];
    bool close_on_exec[QUIRE_FILES_MAX];
    int end; /* none from here on has ever been used */
};

/* NULL if FD is not open. */
struct file *descriptors_find(const struct descriptors *table, int fd);

/* The lowest free descriptor from LOWEST on, or -EMFILE. */
int descriptors_find_free(const struct descriptors *table, int lowest);

/* Hands the caller's reference to FILE over to FD, and returns FD.  Sleeps only to close what
 * FD was before. */
int descriptors_install(struct descriptors *table, struct file *file, int fd, bool close_on_exec);

/* The same for the lowest free descriptor.  If there is none, closes FILE and gives -EMFILE. */
int descriptors_add(struct descriptors *table, struct file *file, bool close_on_exec);

void descriptors_copy(struct descriptors *to, const struct descriptors *from);

/* These may sleep. */
int descriptors_close(struct descriptors *table, int fd);
void descriptors_close_all(struct descriptors *table, bool only_for_exec);
