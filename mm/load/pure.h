/* paging=pure: paging as it was before demand paging.
 *
 * A job's pages may lie in any frames, but all of them must be in memory before
 * it starts, and none ever leaves.  A job that does not fit waits in the hold
 * queue, first come, first served.  So there is no thrashing, and no program
 * can be larger than memory. */
#pragma once

#include "mm/load/load.h"

/* Under paging=pure, waits in the hold queue until all of SPACE fits, and loads
 * it.  Gives -ENOMEM if it never will fit, and -EINTR if it is killed. */
int pure_admit(struct addrspace *space);
