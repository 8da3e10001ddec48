#pragma once

#include_next <errno.h>

#if __GNU_VISIBLE
extern char *program_invocation_name, *program_invocation_short_name;
#endif
