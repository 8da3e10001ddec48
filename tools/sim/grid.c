/* The lecture's table: see grid.h. */
#include "tools/sim/grid.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/support.h"

enum { LINE_WIDTH = 100, LABEL_WIDTH_MIN = 10 };

struct grid_row {
    char label[32];
    char cell[48]; /* of the column that is being filled */
    char line[LINE_WIDTH + 1];
};

static int wider(int width, const char *text)
{
    return (int)strlen(text) > width ? (int)strlen(text) : width;
}

void grid_cell(struct grid *grid, const char *label, const char *text)
{
    grid->rows = grow(grid->rows, &grid->capacity, grid->next_row + 1, sizeof *grid->rows);
    struct grid_row *row = &grid->rows[grid->next_row++];
    snprintf(row->cell, sizeof row->cell, "%s", text);
    if (grid->next_row > grid->row_count) {
        grid->row_count++;
        snprintf(row->label, sizeof row->label, "%s", label);
        grid->label_width =
            wider(grid->label_width ? grid->label_width : LABEL_WIDTH_MIN, row->label);
    }
}

static void print_piece(struct grid *grid)
{
    for (struct grid_row *row = grid->rows; row < grid->rows + grid->row_count; row++) {
        int length = grid->width;
        while (length > 0 && row->line[length - 1] == ' ')
            length--;
        printf("%-*s%.*s\n", length > 0 ? grid->label_width : 0, row->label, length, row->line);
    }
    putchar('\n');
    grid->width = 0;
}

void grid_end_column(struct grid *grid)
{
    int width = grid->least_width;
    for (size_t i = 0; i < grid->row_count; i++)
        width = wider(width, grid->rows[i].cell);
    if (grid->label_width + grid->width + 1 + width > LINE_WIDTH)
        print_piece(grid);
    for (struct grid_row *row = grid->rows; row < grid->rows + grid->row_count; row++)
        snprintf(row->line + grid->width, sizeof row->line - grid->width, " %*s", width, row->cell);
    grid->width += 1 + width;
    grid->next_row = 0;
}

void grid_finish(struct grid *grid)
{
    print_piece(grid);
    free(grid->rows);
}
