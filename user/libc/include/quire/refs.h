/* A private pool of frames, as the `refs` program uses it. */
#pragma once

#include <kernel/abi/refs.h>

/* Each returns the start of the pool's pages, or NULL.  The first uses the booted policy. */
void *refs_open(const struct refs_setup *setup);
void *refs_open_under(const struct refs_setup *setup, struct refs_policy *policy);

int refs_report(struct refs_report *report);

/* Fails with ERANGE past the last row. */
int refs_working(int index, struct refs_row *row);
