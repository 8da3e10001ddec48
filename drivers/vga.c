#include "drivers/vga.h"

#include "kernel/lib/string.h"
#include "kernel/lib/x86.h"

enum { SCREEN = 0xB8000, CRT_INDEX = 0x3D4, CURSOR_HIGH = 14, CURSOR_LOW = 15 };
enum { CELLS = VGA_ROWS * VGA_COLUMNS, GREY_ON_BLACK = 0x07, BRIGHT = 0x08, ESCAPE = 0x1B };

static uint32_t row, column; /* COLUMN is VGA_COLUMNS when the next character must wrap */
static uint8_t colours = GREY_ON_BLACK;

static enum { IN_TEXT, AFTER_ESCAPE, IN_SEQUENCE } state;
static uint16_t numbers[4];
static uint32_t last_number;

static uint16_t *cells(void)
{
    return paddr_to_kernel(SCREEN);
}

static void erase(uint32_t from, uint32_t to)
{
    for (uint32_t cell = from; cell < to; cell++)
        cells()[cell] = colours << 8 | ' ';
}

static void next_row(void)
{
    if (row < VGA_ROWS - 1) {
        row++;
        return;
    }
    memmove(cells(), cells() + VGA_COLUMNS, (CELLS - VGA_COLUMNS) * sizeof(uint16_t));
    erase(CELLS - VGA_COLUMNS, CELLS);
}

static void set_colour(uint32_t code)
{
    static const uint8_t from_ansi[] = {0, 4, 2, 6, 1, 5, 3, 7};
    if (code == 0)
        colours = GREY_ON_BLACK;
    else if (code == 1)
        colours |= BRIGHT;
    else if (code == 7)
        colours = (colours & 7) << 4 | (colours >> 4 & 7);
    else if (code >= 30 && code <= 37)
        colours = (colours & 0xF8) | from_ansi[code - 30];
    else if (code >= 40 && code <= 47)
        colours = (colours & 0x0F) | from_ansi[code - 40] << 4;
}

static void run_sequence(char command)
{
    uint32_t count = max(numbers[0], 1), here = row * VGA_COLUMNS + column;
    switch (command) {
    case 'A':
        row -= min(count, row);
        break;
    case 'B':
        row = min(row + count, VGA_ROWS - 1);
        break;
    case 'C':
        column = min(column + count, VGA_COLUMNS - 1);
        break;
    case 'D':
        column -= min(count, column);
        break;
    case 'H':
        row = min(count, VGA_ROWS) - 1;
        column = clamp(numbers[1], 1, VGA_COLUMNS) - 1;
        break;
    case 'J':
        erase(numbers[0] == 2 ? 0 : here, CELLS);
        break;
    case 'K':
        erase(numbers[0] == 2 ? here - column : here, here - column + VGA_COLUMNS);
        break;
    case 'm':
        for (uint32_t i = 0; i <= last_number; i++)
            set_colour(numbers[i]);
        break;
    default: /* other sequences are dropped */
        break;
    }
}

static void continue_sequence(uint8_t c)
{
    if (c >= '0' && c <= '9') {
        numbers[last_number] = numbers[last_number] * 10 + c - '0';
    } else if (c == ';') {
        last_number = min(last_number + 1, LENGTH(numbers) - 1);
    } else if (c >= '@') {
        run_sequence(c);
        state = IN_TEXT;
    }
}

static void put_text(uint8_t c)
{
    if (c == ESCAPE) {
        state = AFTER_ESCAPE;
    } else if (c == '\n') {
        next_row();
    } else if (c == '\r') {
        column = 0;
    } else if (c == '\b') {
        column -= column > 0;
    } else if (c == '\t') {
        column = min((column | 7) + 1, VGA_COLUMNS - 1);
    } else if (c >= ' ') {
        if (column == VGA_COLUMNS) {
            column = 0;
            next_row();
        }
        cells()[row * VGA_COLUMNS + column++] = colours << 8 | c;
    }
}

void vga_write(const char *data, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (state == IN_TEXT) {
            put_text(data[i]);
        } else if (state == IN_SEQUENCE) {
            continue_sequence(data[i]);
        } else {
            state = data[i] == '[' ? IN_SEQUENCE : IN_TEXT;
            memset(numbers, 0, sizeof numbers);
            last_number = 0;
        }
    }
    uint32_t cursor = row * VGA_COLUMNS + min(column, VGA_COLUMNS - 1);
    out16(CRT_INDEX, (cursor & 0xFF00) | CURSOR_HIGH);
    out16(CRT_INDEX, cursor << 8 | CURSOR_LOW);
}

void vga_init(void)
{
    erase(0, CELLS);
}
