/* The kernel's formatting, beside the host's snprintf(). */
#include "kernel/lib/format.h"
#include "tests/unit/fuzz.h"

#include <limits.h>
#include <stdio.h>

#define ONE_OF(...) ((const char *[]){__VA_ARGS__})[below(LENGTH(((const char *[]){__VA_ARGS__})))]

/* In a buffer that is sometimes too short, and never a byte longer than it is said to be. */
static void compare(const char *format, ...)
{
    char expected[200];
    size_t size = below(4) ? sizeof expected : 1 + below(20);
    struct text text = {.data = malloc(size), .size = size};
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&text, format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    size_t length = min(vsnprintf(expected, size, format, arguments), size - 1);
    va_end(arguments);
    if (text.length != length || memcmp(text.data, expected, length + 1) != 0)
        fail_msg("%s gave \"%s\", not \"%s\"", format, text.data, expected);
    free(text.data);
}

static uint64_t some_number(void)
{
    uint64_t bits = (uint64_t)random() << 40 ^ (uint64_t)random() << 20 ^ random();
    uint64_t power = 1ull << below(64);
    return (uint64_t[]){0, bits, bits % power, power, power - 1, -power}[below(6)];
}

/* Only the combinations to which C gives a meaning.  A second conversion follows, which is right
 * only if the first took just its own arguments. */
static void test_every_conversion(void **state)
{
    (void)state;
    for (long left = fuzz_rounds(200000); left > 0; left--) {
        char letter = "diuoxXcsp"[below(9)], flags[5] = "", format[40];
        bool is_number = !strchr("csp", letter);
        const char *allowed = !is_number ? "-" : strchr("oxX", letter) ? "-0#" : "-0+ ";
        for (uint32_t i = below(sizeof flags); i > 0; i--)
            flags[i - 1] = allowed[below(strlen(allowed))];
        const char *length = is_number ? ONE_OF("", "hh", "h", "l", "ll", "j", "z", "t") : "";
        const char *width = ONE_OF("", "1", "4", "11", "30", "*");
        const char *precision = strchr("cp", letter) ? "" : ONE_OF("", "", ".", ".3", ".25", ".*");
        sprintf(format, "<%%%s%s%s%s%c>%%%%%%d", flags, width, precision, length, letter);

        int stars = (*width == '*') + !!strchr(precision, '*');
        int a = (int)below(40) - 20, b = (int)below(20) - 5;
#define COMPARE(value)                                                                             \
    (stars == 2   ? compare(format, a, b, value, 42)                                               \
     : stars == 1 ? compare(format, a, value, 42)                                                  \
                  : compare(format, value, 42))
        if (letter == 's')
            COMPARE(ONE_OF("", "a", "100%d", "a rather longer string than most"));
        else if (letter == 'p')
            COMPARE((void *)some_number());
        else if (letter == 'c' || !*length || *length == 'h')
            COMPARE((int)some_number());
        else
            COMPARE(some_number());
    }
}

static void test_no_value_is_guessed(void **state)
{
    (void)state;
    char buffer[40];
    text_add(&TEXT_IN(buffer), "%d %5.1f %d", 1, 2.0, 3);
    assert_string_equal(buffer, "1 %5.1f %d");
    const char *volatile nothing = NULL;
    text_add(&TEXT_IN(buffer), "%s %.2s", nothing, (char[2]){'n', 'o'});
    assert_string_equal(buffer, "(null) no");
}

static char drained[40];

static void drain(struct text *text)
{
    strncat(drained, text->data, text->length);
    text->length = 0;
}

static void test_a_drained_buffer_loses_nothing(void **state)
{
    (void)state;
    char buffer[4];
    struct text text = {buffer, sizeof buffer, .drain = drain};
    text_add(&text, "%s and %d", "long", INT_MIN);
    drain(&text);
    assert_string_equal(drained, "long and -2147483648");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_conversion),
        cmocka_unit_test(test_no_value_is_guessed),
        cmocka_unit_test(test_a_drained_buffer_loses_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
