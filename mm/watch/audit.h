/* audit=on: checks that the memory system's records all agree.
 *
 * They must agree whenever any thread sleeps, and so at every timer tick.  A
 * failure panics, and names the invariant, the frame and the process. */
#pragma once

/* Checks everything.  Never sleeps. */
void audit_all(void);

/* Does so as often as it can without taking more than a twentieth of the time. */
void audit_tick(void);
