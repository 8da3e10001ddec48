/* A clock's hand, which goes round the frames in the order of their numbers. */
#pragma once

#include "mm/policy.h"

/* Moves *HAND one past the next evictable frame, and returns that frame, or
 * NO_FRAME if a whole turn finds none. */
static inline int hand_advance(struct pool *pool, int *hand)
{
    for (int left = pool_used(pool); left > 0; left--) {
        int frame = pool_next(pool, *hand);
        *hand = frame + 1 < pool_size(pool) ? frame + 1 : 0;
        if (pool_evictable(pool, frame))
            return frame;
    }
    return NO_FRAME;
}
