/* A short trace, step by step.  Each function is given a STREAM that has been read to its end,
 * and is so short that all of it is still in its block. */
#pragma once

#include "tools/sim/memory.h"

enum { STEPS_MAX = 5000 };

/* While reading: refuses a trace that is too long for --steps, if that was given. */
void steps_check_length(const struct stream *stream);

/* The width of the longest reference, with its w. */
int steps_column_width(const struct stream *stream);

/* These two play the trace on MEMORY, which is new.  The first prints the lecture's table: a
 * column for each reference, a row for each frame, and then the policy's working.  The second
 * adds a row to REPORT for each reference. */
void steps_draw(struct memory *memory, const struct stream *stream, const struct access *accesses);
void steps_list(struct memory *memory, const struct stream *stream, const struct access *accesses,
                struct report *report);
