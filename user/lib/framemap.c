/* Samples /proc/frames into cells, and draws them. */
#include "user/lib/framemap.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "user/lib/screen.h"

enum { ROWS_MAX = 24, WIDTH_MAX = 128, LABEL_WIDTH = 7, KEY_ROWS = 2 };

static const struct use {
    const char *name;
    char mark;
    const char *colour; /* if no process owns the frame */
} uses[] = {
    {"dirty", '#', SCREEN_PLAIN},  {"clean", 'o', SCREEN_PLAIN}, {"shared", 's', SCREEN_PLAIN},
    {"locked", 'L', SCREEN_PLAIN}, {"table", 'T', SCREEN_PLAIN}, {"kernel", 'K', SCREEN_HEADING},
    {"reading", 'R', "1;32"},      {"writing", 'W', "1;31"},     {"prefetched", 'p', "1;36"},
    {"inactive", '-', "1;33"},     {"large", 'H', SCREEN_PLAIN}, {"free", '.', SCREEN_PLAIN},
};
enum { USES = sizeof uses / sizeof *uses, FREE = USES - 1 };

/* One line of /proc/frames. */
struct run {
    int first, count, pid;
    int use; /* USES if the frames are reserved */
};

static struct cell {
    unsigned char use, colour;
} cells[ROWS_MAX * WIDTH_MAX];
static int first_in_row[ROWS_MAX];
static int cell_count, width, frames_per_cell;

/* The first is for no process. */
static const char *const colours[] = {NULL,    "1;37;44", "1;37;41", "30;46",
                                      "30;43", "1;37;45", "30;42"};

static int colour_number(int pid)
{
    return pid ? 1 + pid % (int)(sizeof colours / sizeof *colours - 1) : 0;
}

const char *framemap_colour(int pid)
{
    return colours[colour_number(pid)];
}

static int read_run(FILE *file, struct run *run)
{
    char line[64], *at;
    if (!fgets(line, sizeof line, file))
        return 0;
    run->first = strtol(line, &at, 10);
    run->count = strtol(at, &at, 10);
    run->pid = strtol(at, &at, 10);
    at[strcspn(at, "\n")] = '\0';
    for (run->use = 0; run->use < USES && strcmp(at + 1, uses[run->use].name) != 0;)
        run->use++;
    return 1;
}

static void add_cell(const struct run *run, int frame)
{
    if (cell_count % width == 0)
        first_in_row[cell_count / width] = frame;
    cells[cell_count++] = (struct cell){run->use, colour_number(run->pid)};
}

/* The longest run of free frames.  Pages lie below it, and the kernel's frames above. */
static struct run gap;

static FILE *open_frames(void)
{
    FILE *file = fopen("/proc/frames", "r");
    if (!file)
        cli_die("/proc/frames");
    return file;
}

/* Also returns how many frames are not reserved. */
static int find_gap(void)
{
    FILE *file = open_frames();
    int total = 0;
    gap.count = 0;
    for (struct run run; read_run(file, &run);) {
        total += run.use == USES ? 0 : run.count;
        if (run.use == FREE && run.count > gap.count)
            gap = run;
    }
    fclose(file);
    return total;
}

/* Fills up to ROOM cells, leaving out the last HIDDEN frames of the gap. */
static void sample(int room, int hidden)
{
    FILE *file = open_frames();
    int seen = 0, middle = gap.first + gap.count / 2;
    cell_count = 0;
    for (struct run run; read_run(file, &run);) {
        if (run.use == USES)
            continue;
        if (run.use == FREE && run.first <= middle && middle < run.first + run.count)
            run.count -= MIN(hidden, run.count);
        while (cell_count < room && cell_count * frames_per_cell < seen + run.count)
            add_cell(&run, run.first + cell_count * frames_per_cell - seen);
        seen += run.count;
    }
    fclose(file);
}

static void draw_row(int row)
{
    for (int i = row * width; i < MIN((row + 1) * width, cell_count); i++) {
        if (i % width == 0)
            screen_print("%*d ", LABEL_WIDTH - 1, first_in_row[row]);
        const struct use *use = &uses[cells[i].use];
        screen_colour(cells[i].colour ? colours[cells[i].colour] : use->colour);
        screen_put(use->mark);
    }
    screen_end_line();
}

static void draw_key(int first, int end)
{
    screen_print("%*s", LABEL_WIDTH, "");
    for (const struct use *use = uses + first; use < uses + end; use++) {
        screen_colour(use->colour);
        screen_put(use->mark);
        screen_colour(SCREEN_PLAIN);
        screen_print(" %s  ", use->name);
    }
}

void framemap_draw(int rows, int frames_limit)
{
    static int span; /* it only grows, so that the picture keeps still */
    rows = MAX(MIN(rows - KEY_ROWS, ROWS_MAX), 1);
    width = MAX(MIN((screen.columns - LABEL_WIDTH) / 8 * 8, WIDTH_MAX), 8);
    int total = find_gap();
    span = MIN(MAX(MAX(span, frames_limit), total - gap.count), total);
    frames_per_cell = MAX(howmany(span, rows * width), 1);
    sample(howmany(span, frames_per_cell), total - span);

    for (int row = 0; row < rows; row++)
        draw_row(row);
    draw_key(0, USES / 2 + 1);
    screen_end_line();
    draw_key(USES / 2 + 1, USES);
    if (frames_per_cell > 1)
        screen_print("%d frames/cell", frames_per_cell);
    screen_end_line();
}
