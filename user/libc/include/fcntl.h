#pragma once

#include_next <fcntl.h>

#ifndef SEEK_SET
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#endif

int posix_fadvise(int fd, off_t offset, off_t length, int advice);
