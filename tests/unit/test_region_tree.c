/* The tree of regions, against an array that says which region holds each page. */
#include "tests/unit/fuzz.h"

#include "mm/space/region_tree.h"

enum { PAGES = 300 };

static struct region *root, *holder[PAGES + 1];

static void record(const struct region *region, struct region *value)
{
    for (vaddr_t address = region->start; address < region->end; address += PAGE_SIZE)
        holder[address / PAGE_SIZE] = value;
}

static void change_at(uint32_t page)
{
    struct region *region = holder[page];
    if (!region) {
        uint32_t end = page + 1;
        while (end < PAGES && !holder[end] && below(3))
            end++;
        region = malloc(sizeof *region);
        *region = (struct region){.start = page * PAGE_SIZE, .end = end * PAGE_SIZE};
        root = region_tree_insert(root, region);
        record(region, region);
    } else if (region->start < page * PAGE_SIZE && below(2)) {
        record(region, NULL);
        *(below(2) ? &region->start : &region->end) = page * PAGE_SIZE;
        region_tree_update(root, region);
        record(region, region);
    } else {
        root = region_tree_remove(root, region);
        record(region, NULL);
        free(region);
    }
}

static int balanced_height(const struct region *node)
{
    if (!node)
        return 0;
    int lower = balanced_height(node->child[0]), higher = balanced_height(node->child[1]);
    assert_true(abs(lower - higher) <= 1);
    return 1 + (lower > higher ? lower : higher);
}

static uint32_t highest_gap(uint32_t size, uint32_t low, uint32_t high)
{
    for (uint32_t page = high, run = 0; page-- > low;)
        if ((run = holder[page] ? 0 : run + 1) == size)
            return page;
    return 0;
}

static void test_the_tree_agrees_with_the_array(void **state)
{
    (void)state;
    for (long left = fuzz_rounds(50000); left > 0; left--) {
        change_at(1 + below(PAGES - 1));
        balanced_height(root);

        uint32_t address = below(PAGES * PAGE_SIZE), next = address / PAGE_SIZE;
        while (next < PAGES && !holder[next])
            next++;
        assert_ptr_equal(region_tree_find(root, address), holder[next]);

        uint32_t size = 1 + below(8), low = 1 + below(PAGES), high = below(PAGES + 1);
        assert_int_equal(
            region_tree_find_gap(root, size * PAGE_SIZE, low * PAGE_SIZE, high * PAGE_SIZE),
            highest_gap(size, low, high) * PAGE_SIZE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_the_tree_agrees_with_the_array)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
