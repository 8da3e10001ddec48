/* FIFO: evict the page that was loaded first.
 *
 * Cost: constant, and it needs no referenced bit.
 * Defeated by: a page in constant use, which leaves as soon as any other.  More
 * frames can even bring more faults (Belady's anomaly): try
 * 1 2 3 4 1 2 5 1 2 3 4 5 with three frames, and then with four. */
#include "mm/policy/lib/line.h"

POLICY(fifo) = {
    .name = "fifo",
    .summary = "first in, first out",
    .reason = "it was loaded first",
    .state_size = sizeof(struct line),
    .frame_size = sizeof(struct queue_link),
    .insert = line_join,
    .remove = line_leave,
    .pick = line_first,
    .describe = line_describe,
};
