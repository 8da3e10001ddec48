/* All that mm/ knows of setrlimit().
 *
 * Limits belong to a process, and not to its address space, which the child of
 * a vfork() shares.  Only a process itself makes its space grow, so it is
 * always the running one whose limits count. */
#pragma once

#include "kernel/abi/process.h"

/* The running process's soft limit on RESOURCE, which is RLIMIT_STACK or the like. */
uint32_t limit_on(int resource);
