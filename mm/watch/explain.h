/* explain=on: each fault and each eviction, in a plain line. */
#pragma once

#include "mm/frame/coremap.h"

struct fault;

void explain_fault(const struct fault *fault);

/* FRAME is about to be evicted, and is still mapped. */
void explain_victim(const struct frame *frame, bool dirty, bool by_policy);
