/* Three ways to print rows: see report.h. */
#include "tools/sim/report.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/progress.h"
#include "tools/sim/support.h"

struct cell {
    const char *column;
    char *text;
    bool numeric;
};

static void add_cell(struct report *report, const char *column, const char *text, bool numeric)
{
    size_t size = strlen(text) + 1;
    report->cells = grow(report->cells, &report->capacity, report->count + 1, sizeof(struct cell));
    report->cells[report->count++] =
        (struct cell){column, memcpy(allocate(size, 1), text, size), numeric};
}

void report_text(struct report *report, const char *column, const char *text)
{
    add_cell(report, column, text, false);
}

void report_count(struct report *report, const char *column, uint64_t count)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, count);
    add_cell(report, column, text, true);
}

void report_real(struct report *report, const char *column, int decimals, double value)
{
    char text[48];
    snprintf(text, sizeof text, "%.*f", decimals, value);
    add_cell(report, column, text, true);
}

void report_nothing(struct report *report, const char *column)
{
    static const char *const nothing[] = {
        [FORMAT_TABLE] = "-", [FORMAT_CSV] = "", [FORMAT_JSON] = "null"};
    add_cell(report, column, nothing[report->format], true);
}

void report_json(struct report *report, const char *column, const char *json)
{
    add_cell(report, column, json, true);
}

void report_end_row(struct report *report)
{
    if (report->columns == 0)
        report->columns = report->count;
}

/* One line of a table, or of CSV if every width is 0. */
static void print_line(const struct report *report, const struct cell *row, const int *widths,
                       bool heading)
{
    for (size_t i = 0; i < report->columns; i++) {
        const char *separator = i == 0 ? "" : report->format == FORMAT_CSV ? "," : "  ";
        int left_aligned = i + 1 < report->columns ? -widths[i] : 0;
        printf("%s%*s", separator, row[i].numeric ? widths[i] : left_aligned,
               heading ? row[i].column : row[i].text);
    }
    putchar('\n');
}

static void widen(int *width, const char *text)
{
    if ((int)strlen(text) > *width)
        *width = strlen(text);
}

static void print_lines(const struct report *report)
{
    int *widths = allocate(report->columns, sizeof *widths);
    for (size_t i = 0; report->format == FORMAT_TABLE && i < report->count; i++) {
        widen(&widths[i % report->columns], report->cells[i].column);
        widen(&widths[i % report->columns], report->cells[i].text);
    }
    print_line(report, report->cells, widths, true);
    for (size_t i = 0; i < report->count; i += report->columns)
        print_line(report, &report->cells[i], widths, false);
    free(widths);
}

static void print_json(const struct report *report)
{
    for (size_t i = 0; i < report->count; i++) {
        const struct cell *cell = &report->cells[i];
        const char *quote = cell->numeric ? "" : "\"";
        const char *before = i == 0 ? "[\n  {" : i % report->columns == 0 ? "},\n  {" : ", ";
        printf("%s\"%s\": %s%s%s", before, cell->column, quote, cell->text, quote);
    }
    puts("}\n]");
}

void report_print(struct report *report)
{
    progress_clear();
    if (report->format == FORMAT_JSON)
        print_json(report);
    else
        print_lines(report);
    for (size_t i = 0; i < report->count; i++)
        free(report->cells[i].text);
    free(report->cells);
    *report = (struct report){.format = report->format};
}

void report_note(const struct report *report, const char *format, ...)
{
    FILE *file = report->format == FORMAT_TABLE ? stdout : stderr;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    fputc('\n', file);
}

void print_json_text(FILE *file, const char *text)
{
    fputc('"', file);
    for (; text && *text; text++) {
        if (*text == '"' || *text == '\\' || (uint8_t)*text < ' ')
            fprintf(file, "\\u%04x", *text);
        else
            fputc(*text, file);
    }
    fputc('"', file);
}
