/* What the parts of the trace reader share: see trace.h. */
#pragma once

#include "tools/sim/input/lexer.h"
#include "tools/sim/input/rows.h"
#include "tools/sim/input/trace.h"
#include "tools/sim/names.h"

enum { NO_COLUMN = -1, DOUBTS_MAX = 8, GUESS_SIZE = 128 };

struct table {
    struct columns columns;
    char delimiter;
    int base;              /* of the pages or addresses */
    bool base_is_certain;  /* the user or the header has named it */
    int pid, main, access; /* indexes of columns; the main one has the page or the address */
};

struct trace {
    const struct reading *reading;

    /* Decided by layout.c. */
    enum form form;
    bool form_is_certain; /* the user or the file has named it */
    int base;
    struct table table;
    bool one_column; /* the first line has one word */

    char guess[GUESS_SIZE]; /* a likely --columns, if the first lines look like a table's */
    bool all_hex;           /* but they may as well be a list of addresses */

    /* Learnt while reading. */
    uint64_t count;
    struct word first;          /* the first word after any header */
    bool letters;               /* the first page was a letter */
    bool might_be_pages;        /* every address so far would do as a page */
    bool might_be_decimal;      /* no hex address so far has a letter */
    struct reference remainder; /* of an access that lies across pages */
    uint64_t remaining_pages;
    uint32_t last_pid;
    struct names process_names; /* of a table whose processes have no numbers */

    char error[MESSAGE_SIZE];
    struct {
        const char *format; /* a doubt of one kind is raised once */
        char text[MESSAGE_SIZE];
    } doubts[DOUBTS_MAX];
    struct lexer lexer;
};

/* ---- messages.c.  Each makes the line "line N: 'WORD' ...". ---- */

#define FORMAT_AT(n) __attribute__((format(printf, n, (n) + 1)))

/* Keeps the first error, and returns false. */
FORMAT_AT(4)
bool reject(struct trace *trace, uint64_t line, struct span word, const char *format, ...);
FORMAT_AT(4)
void doubt(struct trace *trace, uint64_t line, struct span word, const char *format, ...);

/* WORD has been read as a number.  Raises a doubt if it has an exponent that may hide digits. */
void doubt_if_rounded(struct trace *trace, uint64_t line, struct span word);

/* ---- layout.c ---- */

/* Passes any titles and header, and decides how the rest is to be read. */
void layout_decide(struct trace *trace);

/* ---- shape.c ---- */

/* What the lines of a sample without a header have in common. */
struct shape {
    int rows;
    int width; /* words in each; 0 if they differ */
    bool all_numbers, all_hex, has_modes, first_rises;
    bool is_dinero, might_be_pids; /* its labels could be processes */
    char guess[GUESS_SIZE];
};

struct shape shape_of(struct cursor sample, const struct reading *reading);

/* ---- header.c ---- */

/* What a column's NAME says that it holds. */
enum column header_column(struct span name);

/* Does the line at SAMPLE name the columns of the rows below it?  If so, fills in TABLE, whose
 * delimiter and base are 0 unless they are known already. */
bool header_read(struct cursor sample, bool is_comment, struct table *table);

/* ---- table.c and forms.c ---- */

enum verdict { ROW_GOOD, ROW_BLANK, ROW_LEFT_OUT, ROW_BAD };

/* Sets the indexes of TABLE from its columns. */
void table_index(struct table *table);

/* False at the end of the text. */
bool table_take_row(const struct table *table, struct cursor *cursor, struct row *row);

/* Does ROW hold a reference?  An address is left whole, in REFERENCE->page. */
enum verdict table_judge(const struct table *table, const struct row *row,
                         struct reference *reference);

bool table_read(struct trace *trace, struct reference *reference);
bool forms_read(struct trace *trace, struct reference *reference);
