/* A source of text.  Whatever the file was (gzip or plain; UTF-8, UTF-16 or
 * UTF-32), the reader of a source sees UTF-8. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct source;

/* PATH "-" is standard input.  Returns NULL, with errno set, on failure. */
struct source *source_open(const char *path);

/* BYTES must outlive the source, and are not decompressed. */
struct source *source_from_memory(const void *bytes, size_t length);

void source_close(struct source *source);

/* Stores up to SIZE bytes, which is at least 4.  Returns 0 at the end, and
 * after an error. */
size_t source_read(struct source *source, char *text, size_t size);

/* Before anything has been read: is there nothing at all? */
bool source_is_empty(struct source *source);

/* Why the text ended early, or NULL. */
const char *source_error(const struct source *source);

/* How much of the file has been read, or -1 if its size is unknown. */
double source_fraction(const struct source *source);
