/* Decompression and decoding: see source.h. */
#include "tools/sim/input/source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "tools/sim/support.h"

enum { CHUNK = 1 << 16 };

struct source {
    gzFile file; /* NULL for memory; zlib passes a plain file through */
    off_t file_size;
    const uint8_t *next, *end; /* the bytes that are read but not yet decoded */
    int unit;                  /* bytes in a code unit; 0 until it is known */
    bool big_endian;
    const char *error;
    uint8_t chunk[CHUNK];
};

struct source *source_open(const char *path)
{
    int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY);
    if (descriptor < 0)
        return NULL;
    struct source *source = allocate(1, sizeof *source);
    struct stat status;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode))
        source->file_size = status.st_size;
    source->file = gzdopen(descriptor, "rb");
    if (!source->file)
        fail("out of memory");
    return source;
}

struct source *source_from_memory(const void *bytes, size_t length)
{
    struct source *source = allocate(1, sizeof *source);
    source->next = bytes;
    source->end = source->next + length;
    return source;
}

void source_close(struct source *source)
{
    if (source->file)
        gzclose(source->file);
    free(source);
}

/* Every chunk but the last is full, so no code unit lies across two. */
static void read_chunk(struct source *source)
{
    int length = gzread(source->file, source->chunk, CHUNK), status;
    gzerror(source->file, &status);
    if (status == Z_ERRNO)
        source->error = strerror(errno);
    else if (status == Z_BUF_ERROR)
        source->error = "the gzip data is cut short";
    else if (status != Z_OK)
        source->error = "the gzip data is damaged";
    source->next = source->chunk;
    source->end = source->chunk + (length > 0 ? length : 0);
}

/* A file starts with a byte-order mark or with ASCII, whose zero bytes tell as much. */
static void detect_encoding(struct source *source)
{
    const uint8_t *b = source->next;
    size_t length = source->end - b;
    source->unit = 1;
    if (length < 2 || !((b[0] == 0xff && b[1] == 0xfe) || (b[0] == 0xfe && b[1] == 0xff) ||
                        b[0] == 0 || b[1] == 0))
        return;
    source->big_endian = b[0] == 0 || (b[0] == 0xfe && b[1] == 0xff);
    const uint8_t *high_half = source->big_endian ? b : b + 2;
    source->unit = length >= 4 && high_half[0] == 0 && high_half[1] == 0 ? 4 : 2;
}

static uint32_t take_unit(struct source *source)
{
    uint32_t code = 0;
    for (int i = 0; i < source->unit; i++)
        code = code << 8 | source->next[source->big_endian ? i : source->unit - 1 - i];
    source->next += source->unit;
    return code;
}

/* Characters beyond 16 bits belong in comments only, and become U+FFFD. */
static size_t put_utf8(char *text, uint32_t code)
{
    if (code > 0xffff || (code >= 0xd800 && code < 0xe000))
        code = 0xfffd;
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : 3;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        text[i] = 0x80 | (code & 0x3f);
    static const uint8_t lead[] = {0, 0x00, 0xc0, 0xe0};
    text[0] = lead[length] | code;
    return length;
}

size_t source_read(struct source *source, char *text, size_t size)
{
    if (source->next == source->end && source->file && !source->error)
        read_chunk(source);
    if (source->next == source->end || source->error)
        return 0;
    if (source->unit == 0)
        detect_encoding(source);

    size_t length = 0, available = source->end - source->next;
    if (source->unit == 1) {
        length = available < size ? available : size;
        memcpy(text, source->next, length);
        source->next += length;
        return length;
    }
    while (source->end - source->next >= source->unit && length + 3 <= size)
        length += put_utf8(text + length, take_unit(source));
    if (length == 0)
        source->error = "it looks like UTF-16 or UTF-32, but ends in the middle of a character";
    return length;
}

bool source_is_empty(struct source *source)
{
    if (source->next == source->end && source->file)
        read_chunk(source);
    return source->next == source->end && !source->error;
}

const char *source_error(const struct source *source)
{
    return source->error;
}

double source_fraction(const struct source *source)
{
    return source->file_size > 0 ? (double)gzoffset(source->file) / source->file_size : -1;
}
