/* Lines with the same number of words may be a table that has lost its header.  This guesses what
 * the columns hold.  The guess is only ever a hint in a message, except for Dinero's form. */
#include <stdio.h>
#include <string.h>

#include "tools/sim/input/reader.h"

enum { WIDTH_MAX = 12 };

/* How many of a column's words are of each kind. */
struct tally {
    int numbers, hex, sure_hex, pages, modes, zeros;
    int rises; /* numbers above the one before */
    uint64_t last, highest;
};

static void count_word(struct tally *tally, struct span word)
{
    uint64_t value = 0;
    bool write;
    if (parse_number(word, 10, &value)) {
        tally->rises += tally->numbers++ > 0 && value > tally->last;
        tally->zeros += value == 0;
    } else if (parse_number(word, 16, &value) && word.length > 1) {
        tally->sure_hex++;
    } else {
        tally->modes += parse_access(word, &write);
    }
    tally->hex += is_hex(word);
    tally->pages += is_page(word);
    tally->last = value;
    tally->highest = value > tally->highest ? value : tally->highest;
}

/* A clock, or the rows' own numbers. */
static bool always_rises(const struct tally *tally, int rows)
{
    return rows > 2 && tally->rises == rows - 1;
}

/* How likely a column is to hold the references; 0 if it cannot. */
static int merit(const struct tally *tally, int rows)
{
    if (tally->modes == rows || (tally->hex < rows && tally->pages < rows))
        return 0;
    return tally->sure_hex > 0 ? 4 : tally->numbers < rows ? 3 : always_rises(tally, rows) ? 1 : 2;
}

static int find_main(const struct tally *tallies, const struct shape *shape)
{
    int main = 0;
    for (int i = 1; i < shape->width; i++) {
        int gain = merit(&tallies[i], shape->rows) - merit(&tallies[main], shape->rows);
        /* Of two addresses, the first is the instruction's. */
        if (gain > 0 ||
            (gain == 0 && (tallies[i].sure_hex > 0 || tallies[i].highest >= tallies[main].highest)))
            main = i;
    }
    return merit(&tallies[main], shape->rows) > 0 ? main : NO_COLUMN;
}

static void guess_columns(const struct tally *tallies, bool wants_addresses, struct shape *shape)
{
    int main = find_main(tallies, shape), used = 0;
    bool named[COLUMN_KINDS] = {0};
    for (int i = 0; main != NO_COLUMN && i < shape->width; i++) {
        const struct tally *tally = &tallies[i];
        bool is_bit = tally->numbers == shape->rows && tally->highest <= 1;
        enum column kind = COLUMN_OTHER;
        if (i == main)
            kind = tally->sure_hex > 0 || wants_addresses ? COLUMN_ADDRESS : COLUMN_PAGE;
        else if (tally->modes == shape->rows || (i > main && is_bit && !shape->has_modes))
            kind = COLUMN_ACCESS;
        else if (i < main && tally->sure_hex == 0 && !always_rises(tally, shape->rows))
            kind = COLUMN_PID;
        used += sprintf(shape->guess + used, "%s%s", i > 0 ? "," : "",
                        column_names[named[kind] ? COLUMN_OTHER : kind]);
        named[kind] = true;
    }
    if (named[COLUMN_ADDRESS] && tallies[main].sure_hex == 0)
        strcpy(shape->guess + used, " --base 10");
}

struct shape shape_of(struct cursor sample, const struct reading *reading)
{
    struct shape shape = {.all_numbers = true, .all_hex = true};
    struct tally tallies[WIDTH_MAX] = {0};
    for (struct row row; row_take_words(&sample, &row) && !is_one_of(row.cells[0], "-1");) {
        if (row.has_comment && row.cells[row.count - 1].text[0] == '#')
            continue; /* a spreadsheet's error has cut it short */
        if (row.count > WIDTH_MAX || (shape.rows > 0 && row.count != shape.width))
            return (struct shape){0};
        if (header_column(row.cells[0]) == COLUMN_PAGE && !looks_numeric(row.cells[0]) &&
            shape.rows > 0)
            return (struct shape){0}; /* a table on its side, with a label before each row */
        shape.rows++;
        shape.width = row.count;
        for (int i = 0; i < row.count; i++)
            count_word(&tallies[i], row.cells[i]);
    }
    for (int i = 0; i < shape.width; i++) {
        shape.all_numbers &= tallies[i].numbers == shape.rows;
        shape.all_hex &= tallies[i].sure_hex == shape.rows;
        shape.has_modes |= tallies[i].modes == shape.rows;
    }
    const struct tally *labels = &tallies[0], *addresses = &tallies[1];
    shape.first_rises = always_rises(labels, shape.rows);
    shape.is_dinero = shape.width == 2 && labels->numbers == shape.rows && labels->highest <= 2 &&
                      addresses->hex == shape.rows && addresses->sure_hex > 0;
    shape.might_be_pids = labels->zeros == 0 && labels->rises > 0;
    if (shape.width > 1 && (shape.rows > 1 || (shape.has_modes && shape.width <= 4)))
        guess_columns(tallies, reading->page_size_given, &shape);
    return shape;
}
