/* newlib's towctrans() converts to Unicode and back with these, which only its multibyte build
 * defines.  Here wide characters are Unicode already. */
#include <locale.h>
#include <wchar.h>

wint_t _jp2uc_l(wint_t character, locale_t locale)
{
    (void)locale;
    return character;
}

wint_t _uc2jp_l(wint_t character, locale_t locale) __attribute__((alias("_jp2uc_l")));
