/* The driver, through the chip's SPI port, against what the bus and the slave controller see. */
#include "firmware/chips/lan9252.h"
#include "sim/lan9252_spi.h"
#include "tests/sim/esc/bench.h"

#include <string.h>

enum { RAM = 0x1000, RAM_BYTES = 0x1000, USER_RAM = 0x0F80, USER_RAM_BYTES = 0x80, LONGEST = 300 };
enum { AL_CONTROL = 0x120, AL_EVENT_MASK = 0x204, AL_EVENT = 0x220, SM0_STATUS = 0x805, SM1_STATUS = 0x80D, FULL = 8 };

typedef struct {
    Bench bench;
    Lan9252Spi spi;
    Lan9252 driver;
} Board;

static void open_board(Board *board, unsigned slowness) {
    board->bench = bench_new(1);
    board->spi = (Lan9252Spi){chip(&board->bench, 0), slowness, .waking_transfers = 20};
    board->driver = (Lan9252){lan9252_spi_transfer, &board->spi};
    assert_true(lan9252_start(&board->driver));
}

static void close_board(Board *board) {
    if (board->spi.misuse) fail_msg("%s", board->spi.misuse);
    assert_false(board->driver.failed);
    esc_line_destroy(board->bench.line);
}

static void fill_randomly(uint8_t *data, size_t size, uint64_t *seed) {
    for (size_t i = 0; i < size; i++)
        data[i] = (uint8_t)random_bits(seed);
}

static void check_random_accesses(uint16_t start, uint16_t bytes, uint16_t longest, unsigned slowness) {
    Board board;
    uint8_t expected[RAM_BYTES] = {0}, found[RAM_BYTES];
    uint64_t seed = slowness;
    open_board(&board, slowness);
    for (unsigned round = 0; round < 500; round++) {
        const uint16_t size = (uint16_t)(1 + random_bits(&seed) % (round % 2 ? longest : 9));
        const uint16_t at = (uint16_t)(random_bits(&seed) % (bytes - size + 1U));
        fill_randomly(expected + at, size, &seed);
        lan9252_write(&board.driver, start + at, expected + at, size);
        esc_pdi_read(board.spi.esc, start, found, bytes);
        assert_memory_equal(found, expected, bytes);

        fill_randomly(expected + at, size, &seed);
        esc_pdi_write(board.spi.esc, start + at, expected + at, size);
        uint8_t *exact = test_malloc(size);
        lan9252_read(&board.driver, start + at, exact, size);
        assert_memory_equal(exact, expected + at, size);
        test_free(exact);
    }
    close_board(&board);
}

TEST(any_span_crosses_exactly_however_slow_the_chip) {
    for (unsigned slowness = 0; slowness < 4; slowness++) {
        check_random_accesses(RAM, RAM_BYTES, LONGEST, slowness);
        check_random_accesses(USER_RAM, 2 * USER_RAM_BYTES, 40, slowness); /* registers, and across their end */
    }
}

TEST(a_mailbox_at_odd_addresses_changes_hands_only_with_its_last_byte) {
    enum { OUT = 0x1001, IN = 0x1086, BYTES = 133 };
    Board board;
    uint8_t sent[BYTES], received[BYTES];
    uint64_t seed = 1;
    open_board(&board, 2);
    set_sync_manager(&board.bench, 0, 0, OUT, BYTES, 0x26);
    set_sync_manager(&board.bench, 0, 1, IN, BYTES, 0x22);
    fill_randomly(sent, BYTES, &seed);
    assert_int_equal(exchange(&board.bench, APWR, at_position(0, OUT), sent, BYTES), 1);

    lan9252_read(&board.driver, OUT, received, BYTES - 1);
    assert_true(bus_get(&board.bench, 0, SM0_STATUS, 1) & FULL);
    lan9252_read(&board.driver, OUT + BYTES - 1, received + BYTES - 1, 1);
    assert_false(bus_get(&board.bench, 0, SM0_STATUS, 1) & FULL);

    lan9252_write(&board.driver, IN, received, BYTES - 1);
    assert_false(bus_get(&board.bench, 0, SM1_STATUS, 1) & FULL);
    lan9252_write(&board.driver, IN + BYTES - 1, received + BYTES - 1, 1);
    memset(received, 0, BYTES);
    assert_int_equal(exchange(&board.bench, APRD, at_position(0, IN), received, BYTES), 1);
    assert_memory_equal(received, sent, BYTES);
    close_board(&board);
}

TEST(the_irq_pin_follows_the_al_events_and_only_the_right_read_clears_one) {
    Board board;
    uint8_t bytes[4] = {1};
    open_board(&board, 1);
    lan9252_write(&board.driver, AL_EVENT_MASK, bytes, 4);
    assert_false(lan9252_spi_interrupts(&board.spi));
    bus_put(&board.bench, 0, AL_CONTROL, 2, 2);
    lan9252_read(&board.driver, AL_CONTROL + 2, bytes, 2);
    lan9252_read(&board.driver, AL_EVENT, bytes, 1);
    assert_true((bytes[0] & 1) && lan9252_spi_interrupts(&board.spi));
    lan9252_read(&board.driver, AL_CONTROL, bytes, 2);
    assert_int_equal(bytes[0], 2);
    assert_false(lan9252_spi_interrupts(&board.spi));
    close_board(&board);
}

TEST(a_start_ends_the_transfer_that_a_restart_cut_short) {
    static const uint8_t span[] = {2, 3, 0x08, 0x00, 0x10, 200, 0}, go[] = {2, 3, 0x0C, 0, 0, 0, 0x80};
    Board board;
    uint8_t bytes[4];
    open_board(&board, 0);
    lan9252_spi_transfer(&board.spi, span, sizeof span, NULL, 0);
    lan9252_spi_transfer(&board.spi, go, sizeof go, NULL, 0);
    assert_true(board.spi.reading.busy && lan9252_start(&board.driver));
    pdi_put(board.spi.esc, RAM + 400, 0x11223344, 4);
    lan9252_read(&board.driver, RAM + 400, bytes, 4);
    assert_int_equal(get_u32(bytes), 0x11223344);
    close_board(&board);
}

static void read_stuck_line(void *level, const uint8_t *out, uint16_t out_size, uint8_t *in, uint16_t in_size) {
    (void)out;
    (void)out_size;
    if (in_size) memset(in, *(uint8_t *)level, in_size);
}

TEST(a_missing_or_stuck_chip_is_a_failure_and_not_a_hang) {
    for (unsigned high = 0; high < 2; high++) {
        uint8_t level = high ? UINT8_MAX : 0;
        assert_false(lan9252_start(&(Lan9252){read_stuck_line, &level}));
    }
    for (uint16_t address = USER_RAM; address <= RAM; address += USER_RAM_BYTES) {
        Board board;
        uint8_t bytes[4] = {1, 2, 3, 4};
        open_board(&board, 0);
        board.spi.slowness = UINT32_MAX;
        lan9252_read(&board.driver, address, bytes, sizeof bytes);
        assert_true(board.driver.failed);
        assert_int_equal(get_u32(bytes), 0);
        esc_line_destroy(board.bench.line);
    }
}

TEST(the_model_objects_to_what_the_chip_would_not_take) {
    static const struct {
        uint8_t out[7], out_size, in_size;
        const char *complaint;
    } cases[] = {
        {{2, 3, 0x04, 0x21, 0x01, 2, 0xC0}, 7, 0, "alignment"},
        {{2, 3, 0x04, 0x20, 0x01, 3, 0xC0}, 7, 0, "size"},
        {{3, 0, 0x00}, 3, 4, "empty"},
        {{2, 0, 0x20, 1, 2, 3, 4}, 7, 0, "idle"},
        {{3, 0, 0x64}, 3, 2, "within a word"},
        {{9, 0, 0x64}, 3, 4, "instruction"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Board board;
        uint8_t in[4];
        open_board(&board, 0);
        lan9252_spi_transfer(&board.spi, cases[i].out, cases[i].out_size, in, cases[i].in_size);
        assert_true(board.spi.misuse && strstr(board.spi.misuse, cases[i].complaint));
        esc_line_destroy(board.bench.line);
    }
}

TEST(the_model_sends_words_low_byte_first_and_can_step_the_address) {
    static const uint8_t byte_test[] = {3, 0x00, 0x64}, fast_downwards[] = {0x0B, 0x80, 0x54, 0};
    Board board;
    uint8_t in[8];
    open_board(&board, 0);
    lan9252_spi_transfer(&board.spi, byte_test, sizeof byte_test, in, 4);
    assert_memory_equal(in, "\x21\x43\x65\x87", 4);
    lan9252_spi_transfer(&board.spi, fast_downwards, sizeof fast_downwards, in, 8);
    assert_int_equal(get_u32(in), 0x101);
    assert_int_equal(get_u16(in + 6), 0x9252);
    close_board(&board);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_span_crosses_exactly_however_slow_the_chip),
        cmocka_unit_test(a_mailbox_at_odd_addresses_changes_hands_only_with_its_last_byte),
        cmocka_unit_test(the_irq_pin_follows_the_al_events_and_only_the_right_read_clears_one),
        cmocka_unit_test(a_start_ends_the_transfer_that_a_restart_cut_short),
        cmocka_unit_test(a_missing_or_stuck_chip_is_a_failure_and_not_a_hang),
        cmocka_unit_test(the_model_objects_to_what_the_chip_would_not_take),
        cmocka_unit_test(the_model_sends_words_low_byte_first_and_can_step_the_address),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
