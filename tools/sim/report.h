/* Results, as an aligned table, as CSV, or as a JSON array of objects.
 *
 * Each cell is given with its column's name, and every row has the same
 * columns.  Cells are numbers and plain words, so CSV needs no quotes. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON };

/* Starts as (struct report){.format = ...}. */
struct report {
    enum format format;
    struct cell *cells;
    size_t count, capacity, columns;
};

void report_text(struct report *report, const char *column, const char *text);
void report_count(struct report *report, const char *column, uint64_t count);
void report_real(struct report *report, const char *column, int decimals, double value);
void report_nothing(struct report *report, const char *column);                /* null in JSON */
void report_json(struct report *report, const char *column, const char *json); /* only for JSON */
void report_end_row(struct report *report);

/* Prints the rows on standard output, and frees them. */
void report_print(struct report *report);

/* A sentence about the results: below a table, but on standard error for the
 * formats that programs read. */
void report_note(const struct report *report, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* TEXT as a JSON string, with its quotes. */
void print_json_text(FILE *file, const char *text);
