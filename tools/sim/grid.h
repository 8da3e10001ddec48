/* A lecture's table: labelled rows, and a column for each reference.  It is filled a column at a
 * time, each with the same rows, and is printed in pieces that fit a line. */
#pragma once

#include <stddef.h>

/* Starts as (struct grid){.least_width = ...}. */
struct grid {
    int least_width; /* of a column */
    struct grid_row *rows;
    size_t row_count, capacity, next_row;
    int label_width, width; /* the second is of the columns that wait to be printed */
};

/* The next cell down. */
void grid_cell(struct grid *grid, const char *label, const char *text);
void grid_end_column(struct grid *grid);

/* Prints what is left, and frees it. */
void grid_finish(struct grid *grid);
