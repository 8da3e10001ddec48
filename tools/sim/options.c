/* The command line: see options.h, and help.c for what each flag means. */
#include "tools/sim/options.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "mm/policy/lib/pool.h"
#include "tools/sim/commands.h"
#include "tools/sim/support.h"

const char *const switch_names[] = {"flush", "tag", "all", NULL};
const char *const page_table_names[] = {"flat", "two-level", "inverted", "all", NULL};
static const char *const base_names[] = {"10", "16", NULL};
static const char *const format_names[] = {"table", "csv", "json", NULL};

enum { DEFAULT_PAGE_SIZE = 4096, TLB_ENTRIES_MAX = 1 << 20 };

/* Flags before POLICY take no value, and those from there to FORMAT take a list. */
enum flag {
    HELP,
    LIST_POLICIES,
    STEPS,
    NO_STEPS,
    POLICY,
    FRAMES,
    TLB,
    WAYS,
    SWITCH,
    PAGE_TABLE,
    SPLIT,
    COLUMNS,
    WORKING_SET,
    FORMAT,
    REFS,
    INPUT,
    BASE,
    SKIP,
    PAGE_SIZE,
    ADDRESS_BITS,
    ENTRY_SIZE,
    MEMORY_TIME,
    FAULT_TIME,
    TLB_TIME,
    FAULT_RATE,
    TLB_HIT_RATE,
    SLOWDOWN,
    LEVELS,
    EVERY,
    SAMPLE,
    FLAGS
};

static const char *const flag_names[FLAGS + 1] = {
    [HELP] = "--help",
    [LIST_POLICIES] = "--list-policies",
    [STEPS] = "--steps",
    [NO_STEPS] = "--no-steps",
    [POLICY] = "--policy",
    [FRAMES] = "--frames",
    [TLB] = "--tlb",
    [WAYS] = "--ways",
    [SWITCH] = "--switch",
    [PAGE_TABLE] = "--page-table",
    [SPLIT] = "--split",
    [WORKING_SET] = "--working-set",
    [FORMAT] = "--format",
    [REFS] = "--refs",
    [INPUT] = "--input",
    [COLUMNS] = "--columns",
    [BASE] = "--base",
    [SKIP] = "--skip",
    [PAGE_SIZE] = "--page-size",
    [ADDRESS_BITS] = "--address-bits",
    [ENTRY_SIZE] = "--entry-size",
    [MEMORY_TIME] = "--memory-time",
    [FAULT_TIME] = "--fault-time",
    [TLB_TIME] = "--tlb-time",
    [FAULT_RATE] = "--fault-rate",
    [TLB_HIT_RATE] = "--tlb-hit-rate",
    [SLOWDOWN] = "--slowdown",
    [LEVELS] = "--levels",
    [EVERY] = "--every",
    [SAMPLE] = "--sample",
};

#define BIT(n) (1U << (n))

enum {
    TRACE_FLAGS = BIT(REFS) | BIT(INPUT) | BIT(COLUMNS) | BIT(BASE) | BIT(SKIP) | BIT(PAGE_SIZE),
    LAYOUT_FLAGS = BIT(PAGE_TABLE) | BIT(PAGE_SIZE) | BIT(ADDRESS_BITS) | BIT(ENTRY_SIZE),
    TLB_TIME_FLAGS = BIT(MEMORY_TIME) | BIT(TLB_TIME) | BIT(LEVELS),
};

/* The first command with one of its triggers given is the one that runs. */
static const struct {
    void (*run)(const struct options *options);
    unsigned triggers, others;
} commands[] = {
    {command_help, BIT(HELP), ~0U},
    {command_list_policies, BIT(LIST_POLICIES), 0},
    {command_split, BIT(SPLIT), LAYOUT_FLAGS},
    {command_tlb, BIT(TLB), TRACE_FLAGS | BIT(WAYS) | BIT(SWITCH) | TLB_TIME_FLAGS},
    {command_page_tables, BIT(PAGE_TABLE), TRACE_FLAGS | LAYOUT_FLAGS | BIT(FRAMES)},
    {command_working_set, BIT(WORKING_SET), TRACE_FLAGS | BIT(EVERY)},
    {command_sample, BIT(SAMPLE), TRACE_FLAGS},
    {command_replace, BIT(EVERY), TRACE_FLAGS | BIT(POLICY) | BIT(FRAMES)},
    {command_access_time, BIT(FAULT_RATE) | BIT(TLB_HIT_RATE) | BIT(SLOWDOWN),
     TLB_TIME_FLAGS | BIT(FAULT_TIME)},
    {command_replace, BIT(FRAMES),
     TRACE_FLAGS | BIT(POLICY) | BIT(STEPS) | BIT(NO_STEPS) | BIT(MEMORY_TIME) | BIT(FAULT_TIME)},
};

/* ---- Flags ---- */

static void add_policy(struct options *options, const char *name)
{
    const char *names[POLICIES_MAX + 2] = {"all"};
    int known = 0;
    for (; known < POLICIES_MAX && policy_at(known); known++)
        names[known + 1] = policy_at(known)->name;

    int choice = value_choice("policy", name, names);
    for (int i = 0; i < known; i++) {
        bool wanted = choice == 0 || choice == i + 1;
        for (size_t j = 0; j < options->policy_count; j++)
            wanted &= options->policies[j] != policy_at(i);
        if (wanted)
            options->policies[options->policy_count++] = policy_at(i);
    }
}

/* The bit for TEXT among the COUNT NAMES, or every bit for "all". */
static unsigned choice_bits(const char *what, const char *text, const char *const *names, int count)
{
    int choice = value_choice(what, text, names);
    return choice == count ? BIT(count) - 1 : BIT(choice);
}

static void add_ways(struct options *options, const char *text)
{
    static const char *const names[] = {"full", "direct", NULL};
    if (isdigit((uint8_t)text[0]))
        value_range("--ways", text, 1, TLB_ENTRIES_MAX, &options->tlb_ways);
    else if (value_choice("associativity", text, names) == 0)
        numbers_append(&options->tlb_ways, FULLY_ASSOCIATIVE);
    else
        numbers_append(&options->tlb_ways, 1);
}

static bool has_column(const struct columns *columns, enum column kind)
{
    for (int i = 0; i < columns->count; i++)
        if (columns->kinds[i] == kind)
            return true;
    return false;
}

static void add_column(struct columns *columns, const char *text)
{
    enum column kind = value_choice("column", text, column_names);
    if (kind != COLUMN_OTHER && has_column(columns, kind))
        refuse("--columns names %s twice; - passes a column over", column_names[kind]);
    if (columns->count == COLUMNS_MAX)
        refuse("--columns names more than %d columns", COLUMNS_MAX);
    columns->kinds[columns->count++] = kind;
}

static void check_reading(const struct reading *reading)
{
    const struct columns *columns = &reading->columns;
    enum form form = reading->form;
    if (columns->count > 0 &&
        has_column(columns, COLUMN_PAGE) == has_column(columns, COLUMN_ADDRESS))
        refuse("--columns needs either page or address, as in --columns pid,address,access");
    if (columns->count > 0 && form != FORM_AUTO)
        refuse(
            "give either --columns or --input; with --columns, --base 10 reads decimal addresses");
    if (reading->base == (form == FORM_PIN ? 10 : 16) &&
        (form == FORM_PIN || form == FORM_DECIMAL || form == FORM_DIGITS))
        refuse("--base %d does not go with --input %s", reading->base, form_names[form]);
}

/* TEXT is FLAG's value, or one item of its list. */
static void apply(struct options *options, enum flag flag, const char *text)
{
    const char *name = flag_names[flag];
    switch (flag) {
    case POLICY:
        add_policy(options, text);
        break;
    case FRAMES:
        value_range(name, text, 1, FRAMES_MAX, &options->frames);
        break;
    case TLB:
        value_range(name, text, 1, TLB_ENTRIES_MAX, &options->tlb_entries);
        break;
    case WAYS:
        add_ways(options, text);
        break;
    case SWITCH:
        options->switches |= choice_bits("kind of context switch", text, switch_names, SWITCHES);
        break;
    case PAGE_TABLE:
        options->page_tables |= choice_bits("page table", text, page_table_names, PAGE_TABLES);
        break;
    case SPLIT:
        numbers_append(&options->addresses, value_number(name, text, 0, UINT64_MAX));
        break;
    case WORKING_SET:
        value_range(name, text, 1, UINT64_MAX, &options->windows);
        break;
    case FORMAT:
        options->format = value_choice("format", text, format_names);
        break;
    case REFS:
        options->refs = text;
        break;
    case INPUT:
        options->reading.form = value_choice("form of input", text, form_names);
        break;
    case COLUMNS:
        add_column(&options->reading.columns, text);
        break;
    case BASE:
        options->reading.base = value_choice("base", text, base_names) == 0 ? 10 : 16;
        break;
    case SKIP:
        options->reading.skip = value_number(name, text, 0, UINT32_MAX);
        break;
    case PAGE_SIZE:
        options->reading.page_size = value_size(name, text);
        options->reading.page_size_given = true;
        break;
    case ADDRESS_BITS:
        options->address_bits = value_number(name, text, 1, 64);
        break;
    case ENTRY_SIZE:
        options->entry_size = value_number(name, text, 1, 64);
        break;
    case MEMORY_TIME:
        options->memory_time = value_time(name, text);
        break;
    case FAULT_TIME:
        options->fault_time = value_time(name, text);
        break;
    case TLB_TIME:
        options->tlb_time = value_time(name, text);
        break;
    case FAULT_RATE:
        options->fault_rate = value_fraction(name, text, 1);
        break;
    case TLB_HIT_RATE:
        options->tlb_hit_rate = value_fraction(name, text, 1);
        break;
    case SLOWDOWN:
        options->slowdown = value_fraction(name, text, 1);
        break;
    case LEVELS:
        options->levels = value_number(name, text, 1, 8);
        break;
    case EVERY:
        options->every = value_number(name, text, 1, UINT32_MAX);
        break;
    case SAMPLE:
        options->sample = value_number(name, text, 1, UINT32_MAX);
        break;
    default:
        break;
    }
}

static void apply_list(struct options *options, enum flag flag, char *list)
{
    char *item = strtok(list, ", ");
    if (!item)
        refuse("%s needs a value", flag_names[flag]);
    for (; item; item = strtok(NULL, ", "))
        apply(options, flag, item);
}

/* Ends WORD at its first '=', and returns what followed, or NULL. */
static char *cut_value(char *word)
{
    char *equals = strchr(word, '=');
    if (!equals)
        return NULL;
    *equals = '\0';
    return equals + 1;
}

/* Parses the flag at **WORDS, moves *WORDS to its last word, and returns its bit. */
static unsigned parse_flag(struct options *options, char ***words)
{
    char *word = **words, *value = cut_value(word);
    enum flag flag = strcmp(word, "-h") == 0 ? HELP : value_choice("flag", word, flag_names);
    if (flag < POLICY) {
        if (value)
            refuse("%s takes no value", word);
        if (flag == STEPS || flag == NO_STEPS)
            options->steps = flag == STEPS ? STEPS_ALWAYS : STEPS_NEVER;
        return BIT(flag);
    }
    if (!value)
        value = *++*words;
    if (!value || strncmp(value, "--", 2) == 0)
        refuse("%s needs a value", word);
    if (flag < FORMAT)
        apply_list(options, flag, value);
    else
        apply(options, flag, value);
    return BIT(flag);
}

/* ---- Settings, spelt as the kernel's boot options are ---- */

static void check_setting_name(const char *name)
{
    const char *names[POLICIES_MAX * POLICY_PARAMS_MAX + 4] = {"seed", "policy", "frames"};
    int count = 3;
    for (int i = 0; i < POLICIES_MAX && policy_at(i); i++) {
        const struct policy *policy = policy_at(i);
        if (policy_find_param(policy, name) >= 0)
            return;
        for (int j = 0; j < POLICY_PARAMS_MAX && policy->params[j].name; j++)
            names[count++] = policy->params[j].name;
    }
    const char *nearest = value_nearest(name, names);
    if (nearest)
        refuse("unknown setting '%s'; did you mean '%s'?", name, nearest);
    refuse("unknown setting '%s'; --help lists them", name);
}

/* Returns the bit of the flag that WORD stands for, if any. */
static unsigned parse_setting(struct options *options, char *word)
{
    char *value = cut_value(word);
    if (strcasecmp(word, "policy") == 0 || strcasecmp(word, "frames") == 0) {
        enum flag flag = strcasecmp(word, "policy") == 0 ? POLICY : FRAMES;
        apply_list(options, flag, value);
        return BIT(flag);
    }
    if (strcasecmp(word, "seed") == 0) {
        options->seed = value_number("seed", value, 0, UINT32_MAX);
        return 0;
    }
    check_setting_name(word);
    if (options->setting_count == SETTINGS_MAX)
        refuse("there are more than %d settings", SETTINGS_MAX);
    options->settings[options->setting_count++] = (struct setting){word, value};
    return 0;
}

static void remark_on_idle_settings(const struct options *options)
{
    for (size_t i = 0; i < options->setting_count; i++) {
        bool used = false;
        for (size_t j = 0; j < options->policy_count; j++)
            used |= policy_find_param(options->policies[j], options->settings[i].name) >= 0;
        if (!used)
            remark("%s changes nothing, as no chosen policy has that parameter",
                   options->settings[i].name);
    }
}

void options_get_params(const struct options *options, const struct policy *policy,
                        uint32_t params[POLICY_PARAMS_MAX])
{
    for (int i = 0; i < POLICY_PARAMS_MAX; i++)
        params[i] = policy->params[i].in_references;
    for (size_t i = 0; i < options->setting_count; i++) {
        const struct setting *setting = &options->settings[i];
        int index = policy_find_param(policy, setting->name);
        if (index >= 0)
            params[index] = value_number(setting->name, setting->value, policy->params[index].min,
                                         policy->params[index].max);
    }
}

/* ---- The whole line ---- */

static const char *first_flag(unsigned bits)
{
    return flag_names[__builtin_ctz(bits)];
}

static void choose_command(struct options *options, unsigned given)
{
    if ((given & BIT(EVERY)) && !(given & (BIT(FRAMES) | BIT(WORKING_SET) | BIT(HELP))))
        refuse("--every needs --frames or --working-set");
    for (size_t i = 0; i < LENGTH(commands); i++) {
        unsigned trigger = given & commands[i].triggers;
        if (!trigger)
            continue;
        unsigned stray = given & ~(commands[i].triggers | commands[i].others | BIT(FORMAT));
        if (stray)
            refuse("%s does not go with %s; see --help", first_flag(stray), first_flag(trigger));
        if (options->path && !(commands[i].others & BIT(REFS)))
            refuse("%s reads no trace, so '%s' is out of place", first_flag(trigger),
                   options->path);
        options->command = commands[i].run;
        return;
    }
    if (given & (BIT(WAYS) | BIT(SWITCH)))
        refuse("say how many entries the TLB has, as in --tlb 64");
    if ((given & BIT(MEMORY_TIME)) && !(given & BIT(POLICY)))
        refuse("--memory-time needs --fault-rate, --slowdown, --tlb-hit-rate, --frames or --tlb");
    refuse("say how many frames there are, as in --frames 3; --help has examples");
}

static void set_path(struct options *options, const char *word)
{
    if (options->path || options->refs)
        refuse("'%s' would be a second trace; give one file, or one quoted string, as in "
               "--refs \"1 2 3\"",
               word);
    options->path = word;
}

void options_read(struct options *options, int argc, char **argv)
{
    *options = (struct options){
        .reading.page_size = DEFAULT_PAGE_SIZE,
        .seed = 1,
        .levels = 1,
        .memory_time = -1,
        .fault_time = -1,
        .fault_rate = -1,
        .tlb_hit_rate = -1,
        .slowdown = -1,
    };
    unsigned given = argc > 1 ? 0 : BIT(HELP);
    bool flags_ended = false;
    for (char **words = argv + 1; *words; words++) {
        char *word = *words;
        if (!flags_ended && strcmp(word, "--") == 0)
            flags_ended = true;
        else if (!flags_ended && word[0] == '-' && word[1])
            given |= parse_flag(options, &words);
        else if (strchr(word, '=') && !strchr(word, '/') && access(word, F_OK) != 0)
            given |= parse_setting(options, word);
        else
            set_path(options, word);
    }
    if (options->path && options->refs)
        refuse("give either a file or --refs, not both");

    check_reading(&options->reading);
    choose_command(options, given);
    if (options->command == command_replace && options->policy_count == 0)
        add_policy(options, "all");
    if (options->tlb_ways.count == 0)
        numbers_append(&options->tlb_ways, FULLY_ASSOCIATIVE);
    if (options->switches == 0)
        options->switches = BIT(SWITCH_FLUSH);
    remark_on_idle_settings(options);
}

void options_free(struct options *options)
{
    free(options->frames.values);
    free(options->tlb_entries.values);
    free(options->tlb_ways.values);
    free(options->addresses.values);
    free(options->windows.values);
}
