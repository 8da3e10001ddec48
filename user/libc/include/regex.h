#pragma once

#include <sys/types.h> /* which newlib's header needs, and does not include */

#include_next <regex.h>
