/* The ext2 file system, as the rest of the kernel sees it.  All of this may sleep.
 *
 * A regular file's data lives in the page cache, like any other page.  ext2 only
 * says which blocks belong to a page.  Its own structures go through a small,
 * fixed set of buffers, so that writing a page back never needs a free frame. */
#pragma once

#include "kernel/fs/node.h"

/* Mounts DISK if FIRST_PAGE, read from it, has an ext2 superblock. */
bool ext2_mount(struct disk *disk, const void *first_page);
void ext2_unmount(void); /* nothing may be open */

/* NULL until a disk is mounted. */
struct node *ext2_root(void);

/* Make one file, a range of its pages, or everything, safe on the disk. */
int ext2_sync_object(struct object *object, uint32_t first, uint32_t end);
int ext2_sync_node(struct node *node);
int ext2_sync_all(void);

/* For a regular file.  The second gives it blocks from START to END, and may make it longer. */
int ext2_truncate(struct node *node, uint32_t size);
int ext2_allocate(struct node *node, uint32_t start, uint32_t end);

/* These give -EPERM for a node that is not ext2's. */
int ext2_set_mode(struct node *node, uint32_t mode);
int ext2_set_times(struct node *node, uint32_t accessed, uint32_t modified);

/* For these the caller holds path_lock, and has looked the names up.  TARGET is
 * a new link's text.  REPLACED is what has the new name now, or NULL. */
int ext2_create(struct node *directory, const char *name, uint32_t mode, const char *target,
                struct node **result);
int ext2_link(struct node *directory, const char *name, struct node *node);
int ext2_unlink(struct node *directory, const char *name, struct node *node);
int ext2_rename(struct node *old_directory, const char *old_name, struct node *node,
                struct node *new_directory, const char *new_name, struct node *replaced);
