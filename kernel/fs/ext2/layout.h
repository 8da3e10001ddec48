/* ext2 on the disk.
 *
 *   | boot | superblock | group descriptors | group 0 | group 1 | ...
 *   a group:  | block bitmap | inode bitmap | inode table | data blocks ... | */
#pragma once

#include "kernel/lib/base.h"

enum { SUPERBLOCK_OFFSET = 1024, EXT2_MAGIC = 0xEF53, ROOT_INODE = 2, STATE_CLEAN = 1 };
enum { INCOMPATIBLE_FILE_TYPES = 0x2, READ_ONLY_SPARSE_SUPER = 0x1, READ_ONLY_LARGE_FILE = 0x2 };
enum { DIRECT_BLOCKS = 12, INODE_HAS_INDEX = 0x1000, LINKS_LIMIT = 32000 };

struct superblock {
    uint32_t inode_count, block_count, reserved_blocks, free_blocks, free_inodes;
    uint32_t first_data_block, log_block_size, log_fragment_size;
    uint32_t blocks_per_group, fragments_per_group, inodes_per_group;
    uint32_t mounted_at, written_at;
    uint16_t mount_count, mount_count_max, magic, state, on_errors, minor_revision;
    uint32_t checked_at, check_interval, creator, revision;
    uint16_t reserved_user, reserved_group;
    uint32_t first_inode; /* this and the rest are there from revision 1 on */
    uint16_t inode_size, group_number;
    uint32_t compatible_features, incompatible_features, read_only_features;
};

struct group_descriptor {
    uint32_t block_bitmap, inode_bitmap, inode_table;
    uint16_t free_blocks, free_inodes, directories;
    uint16_t unused[7];
};

struct disk_inode {
    uint16_t mode, user;
    uint32_t size, accessed, changed, modified, deleted;
    uint16_t group, links;
    uint32_t sectors, flags, unused;
    /* Twelve data blocks, then tables of one, two and three levels.  A short
     * symbolic link keeps its text here instead. */
    uint32_t blocks[DIRECT_BLOCKS + 3];
    uint32_t generation, attribute_block, size_high, unused_tail[4];
};

/* Follows an inode of over 128 bytes.  Each time gains nanoseconds, and years past 2038. */
struct inode_extension {
    uint16_t size, unused; /* SIZE says how much of this is in use */
    uint32_t changed, modified, accessed;
};

struct disk_entry {
    uint32_t inode;  /* 0 if the entry is unused */
    uint16_t length; /* to the next entry; the last reaches the end of its block */
    uint8_t name_length, type;
    char name[];
};

#define ATTRIBUTE_MAGIC 0xEA020000

struct attribute_header {
    uint32_t magic, references;
};

/* Returns NULL if Quire can mount this on a disk of DISK_SECTORS, or else why not. */
const char *superblock_problem(const struct superblock *super, uint64_t disk_sectors);

/* Is there a sound entry at OFFSET of a directory's BLOCK? */
bool entry_is_sound(const void *block, uint32_t block_size, uint32_t offset);
