/* The clocks and the interrupt controllers, against models that do what QEMU's seldom do. */
#include "tests/unit/fuzz.h"

#include "kernel/lib/x86.h"

static uint8_t model_in8(uint16_t port);
static void model_out8(uint16_t port, uint8_t value);

#define in8  model_in8
#define out8 model_out8
#include "drivers/pic.c"   /* NOLINT: so that they talk to the models */
#include "drivers/timer.c" /* NOLINT */

static uint8_t rtc_selected, in_service[2];
static int reads_while_updating, ends[2], calls;
static uint32_t counter;

static uint8_t model_in8(uint16_t port)
{
    static const uint8_t leap_day[RTC_STATUS + 1] = {0x58, 0, 0x59, 0, 0x23, 0, 0, 0x29, 2, 0x24};
    if (port != RTC_DATA)
        return in_service[port == SLAVE];
    if (reads_while_updating == 0)
        return leap_day[rtc_selected];
    reads_while_updating--;
    return rtc_selected == RTC_STATUS ? RTC_UPDATING : 0x11;
}

static void model_out8(uint16_t port, uint8_t value)
{
    if (port == RTC_INDEX)
        rtc_selected = value;
    else if ((port == MASTER || port == SLAVE) && value == END_OF_INTERRUPT)
        ends[port == SLAVE]++;
}

uint32_t power_counter(void)
{
    return counter & POWER_COUNTER_MASK;
}

static void count_call(void)
{
    calls++;
}

static void test_the_date_is_not_read_during_an_update(void **state)
{
    (void)state;
    reads_while_updating = 100;
    timer_init(count_call);
    assert_int_equal(boot_date_ns / NS_PER_SECOND, 1709251198); /* 2024-02-29 23:59:58 */
}

static void test_time_does_not_wrap_around(void **state)
{
    (void)state;
    for (int second = 1; second <= 20; second++) {
        counter += POWER_COUNTER_HZ;
        assert_int_equal(timer_uptime_ns(), (uint64_t)second * NS_PER_SECOND);
    }
    assert_int_equal(timer_until(timer_after(5)), 5);
    assert_int_equal(timer_after(UINT64_MAX - 5), UINT64_MAX);
    assert_int_equal(timer_until(5), 0);
}

/* The master did pass on the slave's spurious request, and so must hear of its end. */
static void test_a_spurious_interrupt_reaches_no_handler(void **state)
{
    (void)state;
    for (int chip = 0; chip < 2; chip++) {
        for (int is_real = 0; is_real < 2; is_real++) {
            calls = ends[0] = ends[1] = 0;
            in_service[chip] = is_real << 7;
            pic_attach(8 * chip + 7, count_call);
            pic_dispatch(8 * chip + 7);
            assert_int_equal(calls, is_real);
            assert_int_equal(ends[0], is_real || chip);
            assert_int_equal(ends[1], is_real && chip);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_date_is_not_read_during_an_update),
        cmocka_unit_test(test_time_does_not_wrap_around),
        cmocka_unit_test(test_a_spurious_interrupt_reaches_no_handler),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
