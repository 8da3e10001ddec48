/* refs: plays a reference string on real pages, and prints the textbook's table.
 *
 * It asks the kernel for a private pool of frames, touches the pages one by
 * one, and after each asks what the frames hold, and what the policy shows of
 * its working.  It knows no policy itself. */
#include <ctype.h>
#include <errno.h>
#include <quire/refs.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PAGE_WORDS = 1024, LINE_WIDTH = 78, COLUMNS_MAX = LINE_WIDTH / 3 };

static const char usage[] =
    "usage: refs [--policy NAME] [PARAMETER=VALUE]... --frames N PAGE...\n"
    "Plays the pages on N real frames, under the booted policy or the one named.\n"
    "A page is a number or a letter, and a w after it makes the reference a write.\n"
    "example: refs --policy fifo --frames 3 1 2 3 4 1 2 5w 1 2 3 4 5\n";

static char *names[REFS_PAGES_MAX]; /* the pool's pages, in order of first appearance */
static int name_count, name_width = 1;

static uint16_t string[REFS_FUTURE_MAX];
static bool writes[REFS_FUTURE_MAX];
static int length;

static struct refs_policy policy;

static _Noreturn void die(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("refs: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(2);
}

/* ---- Reading the string ---- */

static int page_named(char *name)
{
    for (int page = 0; page < name_count; page++)
        if (strcmp(names[page], name) == 0)
            return page;
    if (name_count == REFS_PAGES_MAX)
        die("more than %d different pages", REFS_PAGES_MAX);
    if ((int)strlen(name) > name_width)
        name_width = strlen(name);
    names[name_count] = name;
    return name_count++;
}

static void add_reference(char *word)
{
    size_t end = isalpha((unsigned char)word[0]) ? 1 : strspn(word, "0123456789");
    if (end == 0 || end > 10 || (word[end] && (!strchr("wWrR", word[end]) || word[end + 1])))
        die("\"%s\" is not a page: give a number or a letter, and w after it for a write", word);
    if (length == REFS_FUTURE_MAX)
        die("more than %d references", REFS_FUTURE_MAX);
    writes[length] = tolower((unsigned char)word[end]) == 'w';
    word[end] = '\0';
    while (word[0] == '0' && word[1])
        word++;
    word[0] = toupper((unsigned char)word[0]);
    string[length++] = page_named(word);
}

/* The value of the flag NAME, if **WORDS is that flag, and otherwise NULL. */
static const char *flag_value(char ***words, const char *name)
{
    const char *word = **words;
    size_t end = strlen(name);
    if (strncmp(word, name, end) != 0 || (word[end] && word[end] != '='))
        return NULL;
    const char *value = word[end] ? word + end + 1 : *++*words;
    if (!value)
        die("%s needs a value, as in: refs --policy fifo --frames 3 1 2 3 4 1 2 5", name);
    return value;
}

/* The kernel takes the policy first, and then its parameters. */
static void add_setting(const char *before, const char *word, bool goes_first)
{
    char old[sizeof policy.wanted];
    memcpy(old, policy.wanted, sizeof old);
    size_t size = goes_first ? snprintf(policy.wanted, sizeof old, "%s%s %s", before, word, old)
                             : snprintf(policy.wanted, sizeof old, "%s %s%s", old, before, word);
    if (size >= sizeof old)
        die("the policy and its parameters are longer than %d characters", (int)sizeof old - 1);
}

/* Returns the number of frames. */
static int read_arguments(char **words)
{
    const char *frames = NULL, *name = NULL, *value;
    for (; *words; words++) {
        if (strcmp(*words, "--help") == 0) {
            fputs(usage, stdout);
            exit(0);
        } else if ((value = flag_value(&words, "--frames"))) {
            frames = value;
        } else if ((value = flag_value(&words, "--policy")) ||
                   (value = flag_value(&words, "policy"))) {
            name = value;
        } else if (strchr(*words, '=')) {
            add_setting("", *words, false);
        } else {
            for (char *word = strtok(*words, " ,;\t\r\n"); word; word = strtok(NULL, " ,;\t\r\n"))
                add_reference(word);
        }
    }
    if (name)
        add_setting("policy=", name, true);
    if (!frames || length == 0)
        die("give --frames N and some pages, as in: refs --frames 3 1 2 3 4 1 2 5");
    char *end;
    long count = strtol(frames, &end, 10);
    if (*end || count < 1 || count > REFS_FRAMES_MAX)
        die("--frames must be from 1 to %d, not \"%s\"", REFS_FRAMES_MAX, frames);
    return count;
}

/* ---- Playing it ---- */

/* One column of the table. */
struct step {
    int time, victim, width;
    bool faulted;
    int16_t *frames;
    struct refs_row *working;
};

static struct refs_report report;
static int frame_count, working_rows, label_width = 10;

static int larger(int a, int b)
{
    return a > b ? a : b;
}

static void measure_working(void)
{
    for (struct refs_row row; refs_working(working_rows, &row) == 0; working_rows++)
        label_width = larger(label_width, strlen(row.label));
}

/* Each reference is one instruction.  A read checks what the last write left. */
static void touch(volatile uint32_t *pages, int time)
{
    static uint32_t expected[REFS_PAGES_MAX];
    int page = string[time];
    if (writes[time])
        pages[page * PAGE_WORDS] = expected[page] = time + 1;
    else if (pages[page * PAGE_WORDS] != expected[page])
        die("page %s has lost its contents", names[page]);
}

/* What the reference at TIME, which has just been made, has left behind. */
static struct step look(int time)
{
    uint32_t faults_before = report.faults;
    if (refs_report(&report) != 0)
        die("the kernel gives no report: %s", strerror(errno));
    struct step step = {.time = time,
                        .victim = report.victim,
                        .width = name_width,
                        .faulted = report.faults > faults_before,
                        .frames = calloc(frame_count, sizeof *step.frames),
                        .working = calloc(working_rows + 1, sizeof *step.working)};
    if (!step.frames || !step.working)
        die("out of memory");
    for (int frame = 0; frame < frame_count; frame++)
        step.frames[frame] = report.frames[frame].page;
    for (int row = 0; row < working_rows && refs_working(row, &step.working[row]) == 0; row++)
        step.width = larger(step.width, strlen(step.working[row].text));
    return step;
}

/* ---- The table ---- */

static void print_cell(const struct step *step, const char *text, char mark)
{
    printf(" %*s%c", step->width, text, mark);
}

static void print_page(const struct step *step, int page, const char *if_none)
{
    print_cell(step, page == REFS_NO_PAGE ? if_none : names[page], ' ');
}

static void print_table(const struct step *first, const struct step *end)
{
    printf("%-*s", label_width, "page");
    for (const struct step *step = first; step < end; step++)
        print_cell(step, names[string[step->time]], writes[step->time] ? 'w' : ' ');
    for (int frame = 0; frame < frame_count; frame++) {
        printf("\nframe %-*d", label_width - 6, frame);
        for (const struct step *step = first; step < end; step++)
            print_page(step, step->frames[frame], "-");
    }
    printf("\n%-*s", label_width, "fault");
    for (const struct step *step = first; step < end; step++)
        print_cell(step, step->faulted ? "F" : ".", ' ');
    printf("\n%-*s", label_width, "victim");
    for (const struct step *step = first; step < end; step++)
        print_page(step, step->victim, "");
    for (int row = 0; row < working_rows; row++) {
        printf("\n%-*s", label_width, first->working[row].label);
        for (const struct step *step = first; step < end; step++) {
            const struct refs_row *cell = &step->working[row];
            print_page(step, cell->page, cell->text[0] ? cell->text : "-");
        }
    }
    printf("\n\n");
}

/* The steps that wait to be printed.  A long string takes several tables. */
static struct step waiting[COLUMNS_MAX];
static int waiting_count, waiting_width;

static void flush_table(void)
{
    print_table(waiting, waiting + waiting_count);
    for (; waiting_count > 0; waiting_count--) {
        free(waiting[waiting_count - 1].frames);
        free(waiting[waiting_count - 1].working);
    }
    waiting_width = 0;
}

static void add_column(struct step step)
{
    if (waiting_count > 0 && label_width + waiting_width + step.width + 2 > LINE_WIDTH)
        flush_table();
    waiting[waiting_count++] = step;
    waiting_width += step.width + 2;
}

int main(int argc, char **argv)
{
    frame_count = read_arguments(argv + (argc > 0));
    struct refs_setup setup = {frame_count, name_count, string, length};
    uint32_t *pages = refs_open_under(&setup, &policy);
    if (!pages && errno == EINVAL)
        die("%s", policy.answer);
    if (!pages)
        die("the kernel will not set %d frames aside: %s", frame_count, strerror(errno));

    int name_length = strcspn(policy.answer, " ");
    const char *parameters = policy.answer + name_length;
    printf("%.*s with %d frame%s%s%s\n", name_length, policy.answer, frame_count,
           frame_count > 1 ? "s" : "", *parameters ? "," : "", parameters);
    measure_working();
    for (int time = 0; time < length; time++) {
        touch(pages, time);
        add_column(look(time));
    }
    flush_table();
    printf("references=%u hits=%u writebacks=%u\nfaults=%u\n", report.references,
           report.references - report.faults, report.writebacks, report.faults);
    return 0;
}
