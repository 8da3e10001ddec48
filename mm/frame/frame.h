/* frame/: what is in this frame, and who maps it?
 *
 * This is the book-keeping of physical memory.  The MMU needs only one record,
 * which leads from an address to a frame.  To take a frame back the kernel must
 * also go the other way, and to share one it must find it by its contents:
 *
 *     page-table entry  ------------>  FRAME  <-----------  (object, page number)
 *          pte.h        <-----------  coremap.h  cache.h
 *                          rmap.h
 *
 *   pte.h       an entry is resident (it names a frame), swapped (a slot) or empty
 *   coremap.h   a struct frame for each frame of RAM, and the list of free ones
 *   rmap.h      from a frame back to the entries that map it
 *   cache.h     from a page of a file, or of swap, to the frame that holds it
 *   swap.h      the slots of the swap disk, and who refers to each
 *   page.h      the states that a page goes through in its frame
 *   replace.h   shows the frames to the replacement policy, and asks it for victims
 *
 * Nothing in this layer sleeps or does I/O.  Each function leaves all these
 * records in agreement, so a caller never sees one half changed.  Only the policy
 * hears late, though always before it is next asked for a victim. */
#pragma once

#include "mm/frame/cache.h"
#include "mm/frame/coremap.h"
#include "mm/frame/page.h"
#include "mm/frame/pte.h"
#include "mm/frame/replace.h"
#include "mm/frame/rmap.h"
#include "mm/frame/swap.h"
