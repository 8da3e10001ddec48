/* Errors and doubts: see reader.h. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "tools/sim/input/reader.h"

/* A word from the file may be long, and must not move the terminal's cursor. */
static void compose(char *text, uint64_t line, struct span word, const char *format,
                    va_list arguments)
{
    int used = sprintf(text, "line %" PRIu64 ": '", line);
    int shown = word.length > WORD_MAX ? WORD_MAX - 3 : word.length;
    for (int i = 0; i < shown; i++) {
        uint8_t c = word.text[i];
        text[used++] = c < ' ' || c == 0x7f ? ' ' : c;
    }
    used += sprintf(text + used, "%s' ", shown < word.length ? "..." : "");
    vsnprintf(text + used, MESSAGE_SIZE - used, format, arguments);
}

static bool is_binary(struct span word)
{
    for (int i = 0; i < word.length; i++) {
        uint8_t c = word.text[i];
        if ((c < ' ' && (c < '\t' || c > '\r')) || c == 0x7f)
            return true;
    }
    return false;
}

bool reject(struct trace *trace, uint64_t line, struct span word, const char *format, ...)
{
    if (trace->error[0])
        return false;
    va_list arguments;
    va_start(arguments, format);
    if (is_binary(word))
        snprintf(trace->error, sizeof trace->error,
                 "line %" PRIu64 ": this is not text; a trace is plain text, or text compressed "
                 "with gzip, so save a spreadsheet as CSV",
                 line);
    else
        compose(trace->error, line, word, format, arguments);
    va_end(arguments);
    return false;
}

void doubt(struct trace *trace, uint64_t line, struct span word, const char *format, ...)
{
    for (int i = 0; i < DOUBTS_MAX && trace->doubts[i].format != format; i++) {
        if (!trace->doubts[i].format) {
            va_list arguments;
            va_start(arguments, format);
            compose(trace->doubts[i].text, line, word, format, arguments);
            va_end(arguments);
            trace->doubts[i].format = format;
            return;
        }
    }
}

void doubt_if_rounded(struct trace *trace, uint64_t line, struct span word)
{
    uint64_t value;
    bool is_exact;
    if (parse_exponent(word, &value, &is_exact) && !is_exact)
        doubt(trace, line, word,
              "is read as %" PRIu64
              ", but a spreadsheet may have rounded it; save the column as whole numbers",
              value);
}
