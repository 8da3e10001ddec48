/* The ATA driver, against a model of drives that QEMU does not offer: old ones, slow ones, and
 * strict ones.  The model fails the test if the driver breaks the protocol. */
#include "tests/unit/fuzz.h"

#include "kernel/lib/x86.h"

static uint8_t model_in8(uint16_t port);
static uint16_t model_in16(uint16_t port);
static void model_out8(uint16_t port, uint8_t value);
static void model_log(const char *format, ...);
static _Noreturn void model_panic(const char *format, ...);
#define panic model_panic
#undef log_line
#define log_line           model_log
#define in8                model_in8
#define in16               model_in16
#define out8               model_out8
#define out32(port, value) ((void)0)
#include "drivers/ata.c" /* NOLINT: so that it talks to the model */

enum { PORTS = 0x1F0, DMA_PORTS = 0xC000, READY = 0x40, SETTLING_READS = 4 };
enum { USUAL = ID_HAS_DMA | ID_HAS_LBA, VALID = ID_IS_VALID << 14 };

/* The master of the first channel.  The other three places are empty. */
static struct drive {
    uint16_t identity[256];
    int words_read, reads_to_settle;
    uint16_t registers[COMMAND]; /* each keeps the last two bytes that it was given */
    uint8_t command, status, dma_command, dma_status;
} drive;

static struct disk *disk;
static int result, lines_logged;

static uint8_t model_in8(uint16_t port)
{
    if (port == DMA_PORTS + DMA_STATUS)
        return drive.dma_status;
    if (port == PORTS + OTHER_STATUS)
        drive.reads_to_settle--;
    else if (port == PORTS + STATUS)
        assert_true(drive.reads_to_settle <= 0); /* until then, it says nothing true */
    return port == PORTS + STATUS && !(drive.registers[DEVICE] & 0x10) ? drive.status : 0;
}

static uint16_t model_in16(uint16_t port)
{
    assert_int_equal(port, PORTS + DATA);
    if (drive.words_read == 255)
        drive.status = READY;
    return drive.identity[drive.words_read++];
}

static void model_out8(uint16_t port, uint8_t value)
{
    if (port == DMA_PORTS + DMA_COMMAND) {
        assert_false(drive.dma_command & DMA_START && (drive.dma_command ^ value) & DMA_TO_MEMORY);
        drive.dma_command = value;
    } else if (port == DMA_PORTS + DMA_STATUS) {
        drive.dma_status &= ~value;
    } else if (port == PORTS + COMMAND && !(drive.registers[DEVICE] & 0x10)) {
        assert_true(drive.status == READY || drive.status == (READY | FAILED));
        assert_true(drive.reads_to_settle <= 0);
        drive.command = value;
        drive.status = value == IDENTIFY ? READY | HAS_DATA : BUSY;
        drive.reads_to_settle = value == IDENTIFY ? SETTLING_READS : 0;
    } else if (port > PORTS && port < PORTS + COMMAND) {
        if (port == PORTS + DEVICE && (drive.registers[DEVICE] ^ value) & 0x10)
            drive.reads_to_settle = SETTLING_READS;
        drive.registers[port - PORTS] = drive.registers[port - PORTS] << 8 | value;
    }
}

/* ---- The rest of the kernel ---- */

struct counters counters;

int pci_find(int offset, uint32_t mask, uint32_t value)
{
    return offset == PCI_CLASS && (0x01018000 & mask) == value ? 9 : -1;
}

uint32_t pci_read(int function, int offset)
{
    return function == 9 && offset == PCI_BAR4 ? DMA_PORTS | 1 : 0;
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN: these have nothing to do */
void pci_write(int function, int offset, uint32_t value)
{
}
void pic_attach(int irq, void (*handler)(void))
{
}
void sleep_on(struct list *queue)
{
}
void wake_all(struct list *queue)
{
}

static void model_log(const char *format, ...)
{
    lines_logged++;
}

static void model_panic(const char *format, ...)
{
    abort();
}

static void note_result(struct disk_request *request, int error)
{
    result = error;
}
/* NOLINTEND */
#pragma GCC diagnostic pop

/* ---- Steps ---- */

enum { UNDER_WAY = 1 };

static int attach(uint16_t abilities, uint16_t command_sets, sector_t sectors)
{
    struct disk *found[DISKS_MAX] = {0};
    memset(channels, 0, sizeof channels);
    drive = (struct drive){.status = READY};
    drive.identity[ID_ABILITIES] = abilities;
    drive.identity[ID_COMMAND_SETS] = command_sets;
    bool is_long = command_sets == (VALID | ID_HAS_LBA_48);
    memcpy(&drive.identity[is_long ? ID_SECTORS_48 : ID_SECTORS_28], &sectors, is_long ? 8 : 4);
    lines_logged = 0;
    int count = ata_init(found);
    disk = found[0];
    return count;
}

static void submit(enum disk_action action, sector_t sector, int pages)
{
    static struct disk_segment segments[DISK_SEGMENTS_MAX];
    static struct disk_request request;
    for (int i = 0; i < pages; i++)
        segments[i] = (struct disk_segment){2 * i * PAGE_SIZE, PAGE_SIZE};
    request = (struct disk_request){disk, action, sector, segments, pages, .done = note_result};
    result = UNDER_WAY;
    disk_submit(&request);
}

static void interrupt(uint8_t status)
{
    drive.status = status;
    drive.dma_status = DMA_INTERRUPTED;
    primary_interrupt();
}

/* The drive has been told to move PAGES of the request, from its page FIRST, at SECTOR. */
static void expect_transfer(uint8_t command, sector_t sector, int first, int pages)
{
    bool is_long = command == READ_DMA_48 || command == WRITE_DMA_48;
    sector_t given = is_long ? 0 : (drive.registers[DEVICE] & 0xF) << 24;
    for (int i = 0; i < 3; i++) {
        sector_t both = drive.registers[LBA_LOW + i];
        given |= ((both & 0xFF) | (is_long ? both >> 8 << 24 : 0)) << 8 * i;
    }
    assert_int_equal(result, UNDER_WAY);
    assert_int_equal(drive.command, command);
    assert_int_equal(given, sector);
    assert_int_equal(is_long ? drive.registers[COUNT] : (uint8_t)(drive.registers[COUNT] - 1) + 1,
                     pages * SECTORS_PER_PAGE);
    for (int i = 0; i < pages; i++) {
        assert_int_equal(channels[0].table[i].address, 2 * (first + i) * PAGE_SIZE);
        assert_int_equal(channels[0].table[i].flags, i == pages - 1 ? LAST_DESCRIPTOR : 0);
    }
}

static void wait_seconds(int seconds)
{
    for (int i = 0; i < seconds * TICKS_PER_SECOND; i++)
        ata_tick();
}

/* ---- Tests ---- */

static void test_an_old_drive_gets_a_long_request_in_parts(void **state)
{
    (void)state;
    const uint16_t old_sets[] = {0, 0xFFFF, VALID | ID_HAS_FLUSH};
    for (size_t i = 0; i < LENGTH(old_sets); i++) {
        assert_int_equal(attach(USUAL, old_sets[i], 0x0ABCDEF0), 1);
        assert_int_equal(disk->sectors, 0x0ABCDEF0);
        submit(DISK_WRITE, 0x09FFFF00, 70);
        expect_transfer(WRITE_DMA_28, 0x09FFFF00, 0, 32);
        interrupt(READY);
        expect_transfer(WRITE_DMA_28, 0x0A000000, 32, 32);
        interrupt(READY);
        expect_transfer(WRITE_DMA_28, 0x0A000100, 64, 6);
        interrupt(READY);
        assert_int_equal(result, 0);

        submit(DISK_READ, 8, 128);
        interrupt(READY | FAILED);
        assert_int_equal(result, -EIO);
        submit(DISK_READ, 16, 1);
        expect_transfer(READ_DMA_28, 16, 0, 1);
    }
}

static void test_a_new_drive_gets_it_whole_and_anywhere(void **state)
{
    (void)state;
    attach(USUAL, VALID | ID_HAS_LBA_48, 1ULL << 47);
    assert_int_equal(disk->sectors, 1ULL << 47);
    const struct {
        sector_t sector;
        int pages;
    } requests[] = {{8, 128}, {(1 << 28) - 8, 2}, {0x123456789AB8, 1}};
    for (size_t i = 0; i < LENGTH(requests); i++) {
        submit(DISK_READ, requests[i].sector, requests[i].pages);
        expect_transfer(READ_DMA_48, requests[i].sector, 0, requests[i].pages);
        interrupt(READY);
        assert_int_equal(result, 0);
    }
}

static void test_a_refused_flush_is_an_error_if_the_drive_knows_the_command(void **state)
{
    (void)state;
    for (int knows = 0; knows < 2; knows++) {
        attach(USUAL, VALID | (knows ? ID_HAS_FLUSH : 0), 1000);
        submit(DISK_FLUSH, 0, 0);
        assert_int_equal(drive.command, FLUSH_CACHE_28);
        interrupt(READY | FAILED);
        assert_int_equal(result, knows ? -EIO : 0);
    }
}

static void test_a_drive_that_cannot_be_driven_is_named(void **state)
{
    (void)state;
    assert_true(attach(ID_HAS_LBA, 0, 1000) == 0 && lines_logged == 1);
    assert_true(attach(ID_HAS_DMA, 0, 1000) == 0 && lines_logged == 1);
}

static void test_a_flush_may_take_longer_than_a_transfer(void **state)
{
    (void)state;
    attach(USUAL, VALID | ID_HAS_LBA_48, 1000);
    submit(DISK_FLUSH, 0, 0);
    wait_seconds(100);
    interrupt(READY);
    assert_int_equal(result, 0);
    submit(DISK_READ, 0, 1);
    wait_seconds(16);
    assert_int_equal(result, -EIO);
}

static void test_a_drive_that_stays_busy_gets_no_more_commands(void **state)
{
    (void)state;
    attach(USUAL, VALID | ID_HAS_LBA_48, 1000);
    submit(DISK_READ, 0, 1);
    interrupt(BUSY);
    ata_tick();
    assert_int_equal(result, -EIO);
    submit(DISK_WRITE, 0, 1);
    ata_tick();
    assert_true(result == -EIO && drive.command == READ_DMA_28 && lines_logged == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_an_old_drive_gets_a_long_request_in_parts),
        cmocka_unit_test(test_a_new_drive_gets_it_whole_and_anywhere),
        cmocka_unit_test(test_a_refused_flush_is_an_error_if_the_drive_knows_the_command),
        cmocka_unit_test(test_a_drive_that_cannot_be_driven_is_named),
        cmocka_unit_test(test_a_flush_may_take_longer_than_a_transfer),
        cmocka_unit_test(test_a_drive_that_stays_busy_gets_no_more_commands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
