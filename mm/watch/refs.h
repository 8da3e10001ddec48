/* A lecture's exercise on the real MMU: the kernel's half of the `refs` program.
 *
 * A process asks for a region whose pages must share a few frames.  A second
 * instance of the booted policy manages those, with references for its time,
 * just as in the simulator.  The pages are locked, so that the daemon and other
 * processes leave them alone.  Their faults and evictions are the usual ones.
 *
 * Every reference traps.  A page is made valid for one instruction, which runs
 * single-stepped, and is then hidden again.  If the policy keeps choosing a page
 * that the instruction needs too, the token of progress.h spares it until then. */
#pragma once

#include "kernel/abi/refs.h"
#include "mm/fault.h"

/* Makes the pool and its region, whose address goes to *START.  FUTURE is from
 * kmalloc(), and is the pool's from now on.  May sleep. */
int refs_open(struct addrspace *space, const struct refs_setup *setup, uint16_t *future,
              vaddr_t *start);
void refs_close(struct addrspace *space);

/* NULL if SPACE has no pool. */
const struct refs_report *refs_report(struct addrspace *space);

/* Is FAULT, in a space that has a pool, on one of the pool's pages? */
bool refs_serves(const struct fault *fault);

/* Makes room in the pool if the page is not there, and has RESOLVE bring it in. */
int refs_fault(struct fault *fault, int (*resolve)(struct fault *));

/* The instruction is over.  SPACE has a pool.  May sleep. */
void refs_hide_pages(struct addrspace *space);
