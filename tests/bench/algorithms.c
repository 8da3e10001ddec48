/* Whole algorithms, on about twice as much data as fits in memory.  Plain POSIX C.
 *
 *   algorithms FRAMES NAME      prints "algorithms NAME usec=T ok"
 *
 * Each is sized in proportion to FRAMES, and checks its own result. */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(#condition, __LINE__))

struct record {
    uint32_t key, rest[15];
};

enum { PAGE = 4096, WORDS = PAGE / 4, RECORDS = PAGE / sizeof(struct record) };

static uint32_t frames, state = 88172645;

static _Noreturn void fail(const char *what, int line)
{
    fprintf(stderr, "algorithms FAILED at line %d: %s\n", line, what);
    exit(1);
}

static uint32_t next(void)
{
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}

static void *allocate(size_t count, size_t size)
{
    void *p = mmap(NULL, count * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(p != MAP_FAILED);
    return p;
}

/* The side of a square of about AREA cells, which is a multiple of UNIT. */
static uint32_t side_for(uint32_t area, uint32_t unit)
{
    uint32_t side = unit;
    while (side * side < area)
        side += unit;
    return side;
}

/* ---- Sorts ---- */

static uint32_t key_sum;

static struct record *random_records(uint32_t count, uint32_t bound)
{
    struct record *r = allocate(count, sizeof *r);
    for (uint32_t i = 0; i < count; i++) {
        key_sum += r[i].key = next() % bound;
        r[i].rest[14] = ~r[i].key;
    }
    return r;
}

static void check_sorted(const struct record *r, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        CHECK(r[i].rest[14] == ~r[i].key && (i == 0 || r[i - 1].key <= r[i].key));
        key_sum -= r[i].key;
    }
    CHECK(key_sum == 0);
}

/* Deals records into 256 buckets by one byte of their keys. */
static void deal(const struct record *from, struct record *to, uint32_t count, int shift)
{
    uint32_t at[257] = {0};
    for (uint32_t i = 0; i < count; i++)
        at[(from[i].key >> shift & 255) + 1]++;
    for (int digit = 0; digit < 256; digit++)
        at[digit + 1] += at[digit];
    for (uint32_t i = 0; i < count; i++)
        to[at[from[i].key >> shift & 255]++] = from[i];
}

/* A radix sort, lowest byte first. */
static void radix(void)
{
    uint32_t count = frames * RECORDS;
    struct record *r[2] = {random_records(count, UINT32_MAX), allocate(count, sizeof **r)};
    for (int pass = 0; pass < 4; pass++)
        deal(r[pass % 2], r[1 - pass % 2], count, 8 * pass);
    check_sorted(r[0], count);
}

/* Sorts TO, given the same records in FROM. */
static void merge_sort(struct record *from, struct record *to, uint32_t count)
{
    uint32_t half = count / 2;
    if (count < 2)
        return;
    merge_sort(to, from, half);
    merge_sort(to + half, from + half, count - half);
    for (uint32_t i = 0, j = half, k = 0; k < count; k++)
        to[k] = j == count || (i < half && from[i].key <= from[j].key) ? from[i++] : from[j++];
}

static void merge(void)
{
    uint32_t count = frames * 3 / 2 * RECORDS;
    struct record *r = random_records(count, UINT32_MAX), *spare = allocate(count, sizeof *r);
    for (uint32_t i = 0; i < count; i++)
        spare[i] = r[i];
    merge_sort(spare, r, count);
    check_sorted(r, count);
}

static void sift_down(struct record *r, uint32_t at, uint32_t count)
{
    struct record moving = r[at];
    for (uint32_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && r[child + 1].key > r[child].key;
        if (r[child].key <= moving.key)
            break;
        r[at] = r[child];
    }
    r[at] = moving;
}

/* A heapsort.  Its locality is so poor that it gets only a little more than fits. */
static void heap(void)
{
    uint32_t count = frames * 9 / 8 * RECORDS;
    struct record *r = random_records(count, UINT32_MAX);
    for (uint32_t at = count / 2; at-- > 0;)
        sift_down(r, at, count);
    for (uint32_t left = count - 1; left > 0; left--) {
        struct record top = r[0];
        r[0] = r[left];
        r[left] = top;
        sift_down(r, 0, left);
    }
    check_sorted(r, count);
}

/* ---- Matrices ---- */

static void swap_tiles(uint32_t *m, uint32_t n, uint32_t top, uint32_t left, uint32_t tile)
{
    for (uint32_t i = top; i < top + tile; i++) {
        for (uint32_t j = left > i ? left : i + 1; j < left + tile; j++) {
            uint32_t cell = m[i * n + j];
            m[i * n + j] = m[j * n + i];
            m[j * n + i] = cell;
        }
    }
}

/* Transposes a square matrix in place, a tile at a time. */
static void transpose(void)
{
    enum { TILE = 64 };
    uint32_t n = side_for(2 * frames * WORDS, TILE), *m = allocate(n * n, sizeof *m);
    for (uint32_t i = 0; i < n * n; i++)
        m[i] = i;
    for (uint32_t top = 0; top < n; top += TILE)
        for (uint32_t left = top; left < n; left += TILE)
            swap_tiles(m, n, top, left, TILE);
    for (uint32_t i = 0; i < n * n; i++)
        CHECK(m[i] == i % n * n + i / n);
}

/* Turns a picture through a right angle into another, a tile at a time.  Its columns
 * are only read, so they stay on the disk in the order of the rows. */
static void rotate(void)
{
    enum { TILE = 256, WIDTH = 2 * WORDS + TILE };
    uint32_t height = (frames * 3 / 2 * WORDS / WIDTH / TILE + 1) * TILE;
    uint32_t *from = allocate(height * WIDTH, sizeof *from);
    uint32_t *to = allocate(height * WIDTH, sizeof *to);
    for (uint32_t i = 0; i < height * WIDTH; i++)
        from[i] = i;
    for (uint32_t left = 0; left < WIDTH; left += TILE)
        for (uint32_t y = 0; y < height; y++)
            for (uint32_t x = left; x < left + TILE; x++)
                to[x * height + height - 1 - y] = from[y * WIDTH + x];
    for (uint32_t i = 0; i < height * WIDTH; i++)
        CHECK(to[i] == (height - 1 - i % height) * WIDTH + i / height);
}

/* Sets each cell of a grid to the mean of its four neighbours, several times over. */
static void stencil(void)
{
    uint32_t n = side_for(frames * WORDS, 1);
    uint32_t *grid[2] = {allocate(n * n, sizeof **grid), allocate(n * n, sizeof **grid)};
    for (uint32_t i = 0; i < n * n; i++)
        grid[0][i] = grid[1][i] = i; /* an even slope, which taking means must leave alone */
    for (int round = 0; round < 4; round++) {
        const uint32_t *from = grid[round % 2];
        for (uint32_t i = n; i < n * n - n; i++)
            grid[1 - round % 2][i] = (from[i - n] + from[i - 1] + from[i + 1] + from[i + n]) / 4;
    }
    for (uint32_t i = 0; i < n * n; i++)
        CHECK(grid[0][i] == i);
}

static void butterflies(struct record *r, uint32_t count)
{
    for (uint32_t span = 1; span < count; span *= 2) {
        for (uint32_t i = 0; i < count; i++) {
            if (!(i & span)) {
                uint32_t low = r[i].key, high = r[i + span].key;
                r[i].key = low + high;
                r[i + span].key = low - high;
            }
        }
    }
}

/* The Walsh transform, which moves through memory as a fast Fourier transform does. */
static void walsh(void)
{
    uint32_t count = 1;
    while (count < frames * 5 / 4 * RECORDS)
        count *= 2;
    struct record *r = random_records(count, UINT32_MAX);
    uint32_t first = r[0].key, sum = 0;
    butterflies(r, count);
    for (uint32_t i = 0; i < count; i++)
        sum += r[i].key;
    CHECK(r[0].key == key_sum && sum == first * count);
}

/* ---- A hash join ---- */

/* The place of KEY in an open hash table, or the empty place where it would go. */
static struct record *find(struct record *table, uint32_t size, uint32_t key)
{
    uint32_t at = key * 2654435761u % size;
    while (table[at].rest[0] && table[at].key != key)
        at = (at + 1) % size;
    return &table[at];
}

/* Builds a table of one relation, streams a larger one past it, and writes out the matches. */
static void join(void)
{
    uint32_t size = frames * 3 / 4 * RECORDS, keys = size / 2, count = 2 * frames * RECORDS;
    struct record *small = allocate(keys, sizeof *small), *table = allocate(size, sizeof *table);
    struct record *out = allocate(count, sizeof *out);
    for (uint32_t i = 0; i < keys; i++)
        small[i] = (struct record){4 * i, {i + 1}};
    struct record *large = random_records(count, 4 * keys);
    for (uint32_t i = 0; i < keys; i++)
        *find(table, size, small[i].key) = small[i];
    uint32_t matches = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct record *match = find(table, size, large[i].key);
        CHECK(!match->rest[0] == (large[i].key % 4 != 0));
        if (match->rest[0])
            out[matches++] = *match;
    }
    for (uint32_t i = 0; i < matches; i++)
        CHECK(out[i].rest[0] == out[i].key / 4 + 1);
}

/* ---- A graph search ---- */

/* Breadth first, from the middle of a road map: most edges are short, and a few are long. */
static void graph(void)
{
    enum { EDGES = 14, NEAR = 4096, LONG_ONE_IN = 16384 };
    struct node {
        uint32_t distance, parent, edges[EDGES];
    };
    uint32_t count = 2 * frames * (PAGE / sizeof(struct node)), reached = 0;
    struct node *nodes = allocate(count, sizeof *nodes);
    uint32_t *queue = allocate(count, sizeof *queue);
    for (uint32_t i = 0; i < count; i++) {
        nodes[i].edges[0] = (i + 1) % count;
        for (int e = 1; e < EDGES; e++) {
            uint32_t step = next() % LONG_ONE_IN ? count - NEAR / 2 + next() % NEAR : next();
            nodes[i].edges[e] = (i + step) % count;
        }
    }
    nodes[queue[reached++] = count / 2].distance = 1;
    for (uint32_t done = 0; done < reached; done++) {
        const struct node *node = &nodes[queue[done]];
        for (int e = 0; e < EDGES; e++) {
            struct node *other = &nodes[node->edges[e]];
            CHECK(other->distance <= node->distance + 1);
            if (!other->distance) {
                other->distance = node->distance + 1;
                other->parent = queue[done];
                queue[reached++] = node->edges[e];
            }
        }
    }
    CHECK(reached == count);
}

/* ---- A garbage collector ---- */

struct cell {
    struct cell *left, *right, *moved_to;
    uint32_t value, rest[12];
};

enum { DEPTH = 8, TREE_CELLS = (1 << DEPTH) - 1 };

static struct cell *top; /* the next free cell */

static struct cell *make_tree(int depth, uint32_t value)
{
    if (depth == 0)
        return NULL;
    struct cell *left = make_tree(depth - 1, value), *right = make_tree(depth - 1, value);
    *top = (struct cell){.left = left, .right = right, .value = value};
    return top++;
}

static uint32_t sum_tree(const struct cell *cell)
{
    return cell ? cell->value + sum_tree(cell->left) + sum_tree(cell->right) : 0;
}

static struct cell *forward(struct cell *cell)
{
    if (cell && !cell->moved_to) {
        *top = *cell;
        cell->moved_to = top++;
    }
    return cell ? cell->moved_to : NULL;
}

/* Cheney's collector copies the live cells of a full half of the heap to the other half.
 * The program keeps some trees, and replaces them at random. */
static void collect(void)
{
    uint32_t half = frames * (PAGE / sizeof(struct cell)), trees = half / 3 / TREE_CELLS;
    CHECK(trees > 0);
    struct cell *halves[2] = {allocate(half, sizeof *top), allocate(half, sizeof *top)};
    struct cell **roots = allocate(trees, sizeof(struct cell *));
    top = halves[0];
    for (uint32_t i = 0; i < trees; i++)
        roots[i] = make_tree(DEPTH, i);
    for (int round = 0; round < 6; round++) {
        while (top + TREE_CELLS <= halves[round % 2] + half) {
            uint32_t i = next() % trees;
            roots[i] = make_tree(DEPTH, i);
        }
        struct cell *scan = top = halves[1 - round % 2];
        for (uint32_t i = 0; i < trees; i++) {
            for (roots[i] = forward(roots[i]); scan < top; scan++) {
                scan->left = forward(scan->left);
                scan->right = forward(scan->right);
            }
        }
    }
    for (uint32_t i = 0; i < trees; i++)
        CHECK(sum_tree(roots[i]) == i * TREE_CELLS);
}

/* ---- A store in a mapped file ---- */

static struct record *look_up(struct record *r, uint32_t count, uint32_t key)
{
    uint32_t low = 0, high = count;
    while (high - low > 1) {
        uint32_t middle = (low + high) / 2;
        *(r[middle].key <= key ? &low : &high) = middle;
    }
    CHECK(r[low].key == key);
    return &r[low];
}

/* Sorted records in a shared mapping.  Recent keys are the popular ones.  Most requests
 * read one record, some update it, and a few read a range. */
static void store(void)
{
    enum { RANGE = 1000 };
    uint32_t count = 2 * frames * RECORDS, updates = 0;
    size_t bytes = count * sizeof(struct record);
    int fd = open("store.tmp", O_RDWR | O_CREAT | O_TRUNC, 0644);
    CHECK(fd >= 0 && ftruncate(fd, bytes) == 0);
    struct record *r = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    CHECK(r != MAP_FAILED);
    for (uint32_t i = 0; i < count; i++)
        r[i].key = 3 * i;
    for (uint32_t request = 0; request < 6 * frames; request++) {
        uint32_t among = count >> next() % 6, age = (uint64_t)next() * among >> 32;
        uint32_t at = count - 1 - age, kind = next() % 32;
        struct record *found = look_up(r, count, 3 * at);
        if (kind < 6)
            found->rest[0]++, updates++;
        for (uint32_t i = at; kind == 6 && i < at + RANGE && i < count; i++)
            CHECK(r[i].key == 3 * i);
    }
    CHECK(msync(r, bytes, MS_SYNC) == 0);
    for (uint32_t i = 0; i < count; i++)
        updates -= r[i].rest[0];
    CHECK(updates == 0 && munmap(r, bytes) == 0 && close(fd) == 0 && unlink("store.tmp") == 0);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } all[] = {{"radix", radix},   {"merge", merge},     {"heap", heap},   {"transpose", transpose},
               {"rotate", rotate}, {"stencil", stencil}, {"walsh", walsh}, {"join", join},
               {"graph", graph},   {"collect", collect}, {"store", store}};
    enum { COUNT = sizeof all / sizeof *all };
    for (size_t i = 0; argc == 3 && i < COUNT; i++) {
        if (strcmp(all[i].name, argv[2]) == 0 && (frames = atoi(argv[1])) >= 64) {
            struct timeval start, end;
            gettimeofday(&start, NULL);
            all[i].run();
            gettimeofday(&end, NULL);
            printf("algorithms %s usec=%ld ok\n", argv[2],
                   (long)((end.tv_sec - start.tv_sec) * 1000000 + end.tv_usec - start.tv_usec));
            return 0;
        }
    }
    fprintf(stderr, "usage: algorithms FRAMES NAME, with at least 64 frames and one of:");
    for (size_t i = 0; i < COUNT; i++)
        fprintf(stderr, " %s", all[i].name);
    fprintf(stderr, "\n");
    return 2;
}
