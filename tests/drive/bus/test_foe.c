#include "tests/drive/bus/bench.h"
#include "tests/drive/storage/sample_files.h"

enum { READ = 1, WRITE, DATA, FOE_ACK, FOE_ERROR, BUSY };

static Sample file, fetched;

static void start_with_files(uint16_t mailbox_bytes, unsigned goal) {
    bench_start(mailbox_bytes, false);
    bench.model.files = &standard_files;
    flash_free(&bench.flash);
    flash_init(&bench.flash, files_flash_bytes(&bench.model));
    set_mailboxes();
    request_state(goal);
}

static uint32_t packet_bytes(void) {
    return bench.model.ethercat.mailbox_bytes - 12U;
}

static Mail foe(uint8_t opcode, uint32_t number, const void *data, uint32_t size) {
    bench.counter = (uint8_t)(bench.counter % 7 + 1);
    Mail mail = {.size = (uint16_t)(6 + size), .type = 4, .counter = bench.counter, .data = {opcode}};
    put_u32(mail.data + 2, number);
    memcpy(mail.data + 6, data, size);
    return mail;
}

static void assert_foe(Mail reply, uint8_t opcode, uint32_t number) {
    assert_int_equal(reply.type, 4);
    assert_int_equal(get_u16(reply.data), opcode);
    assert_int_equal(get_u32(reply.data + 2), number);
}

static void assert_refusal(Mail reply, uint32_t code, const char *text) {
    assert_foe(reply, FOE_ERROR, code);
    assert_string_equal((const char *)reply.data + 6, text);
}

static void assert_unsupported(Mail reply) {
    assert_int_equal(reply.type, 0);
    assert_int_equal(get_u16(reply.data + 2), 2);
}

static Mail packet(uint32_t number) {
    const uint32_t at = (number - 1) * packet_bytes(), left = file.size - at;
    return foe(DATA, number, file.bytes + at, left < packet_bytes() ? left : packet_bytes());
}

/* Stops at the first error, or after so many packets, and returns the last reply. */
static Mail write_packets(uint32_t most) {
    Mail reply = exchange_mail(foe(WRITE, 0, "any name", 8));
    for (uint32_t number = 1; number <= most && reply.data[0] == FOE_ACK; number++) {
        assert_foe(reply, FOE_ACK, number - 1);
        reply = exchange_mail(packet(number));
    }
    return reply;
}

static Mail write_file(void) {
    return write_packets(file.size / packet_bytes() + 1);
}

static void read_file(const char *name) {
    Mail request = foe(READ, 0, name, (uint32_t)strlen(name));
    fetched.size = 0;
    for (uint32_t number = 1, size = packet_bytes(); size == packet_bytes(); number++) {
        const Mail reply = exchange_mail(request);
        assert_foe(reply, DATA, number);
        size = reply.size - 6U;
        memcpy(fetched.bytes + fetched.size, reply.data + 6, size);
        fetched.size += size;
        request = foe(FOE_ACK, number, "", 0);
    }
    assert_int_equal(send_mail(&request), 1);
    assert_false(has_mail());
}

TEST(bootstrap_is_reached_from_init_and_left_only_for_init) {
    start_with_files(128, BOOT);
    assert_state(BOOT, 0);
    request_state(BOOT);
    assert_state(BOOT, 0);
    for (unsigned goal = PRE_OP; goal <= OP; goal *= 2) {
        request_state(goal | ACK);
        assert_state(BOOT | ERROR, 0x11);
    }
    request_state(INIT);
    climb_to(PRE_OP);
    request_state(BOOT);
    assert_state(PRE_OP | ERROR, 0x11);
}

TEST(a_wrong_bootstrap_mailbox_has_its_own_code) {
    start_with_files(128, BOOT);
    set_sync_manager(1, MAILBOX_IN, 64, 0x22);
    assert_state(INIT | ERROR, 0x15);
    request_state(INIT | ACK);
    request_state(BOOT);
    assert_state(INIT | ERROR, 0x15);
}

TEST(bootstrap_has_no_coe_and_no_emergencies) {
    start_with_files(128, BOOT);
    assert_true(drive_inject_fault(&bench.drive, 0, 0x3210));
    run_us(5000);
    assert_false(has_mail());
    assert_unsupported(exchange_mail(sdo_request(0x40, 0x1000, 0, 0)));
}

TEST(a_mailbox_too_long_to_fill_has_no_foe) {
    start_with_files(512, BOOT);
    assert_state(INIT | ERROR, 0x13);
    request_state(PRE_OP | ACK);
    assert_unsupported(exchange_mail(foe(READ, 0, "config", 6)));
}

TEST(lengths_around_a_multiple_of_the_packet_cross_both_ways_at_any_mailbox_size) {
    for (uint16_t mailbox_bytes = 32; mailbox_bytes <= 256; mailbox_bytes += 7) {
        start_with_files(mailbox_bytes, BOOT);
        read_file("firmware");
        assert_int_equal(fetched.size, 0);
        for (uint32_t size = 6 * packet_bytes() - 1; size <= 6 * packet_bytes() + 1; size++) {
            make_firmware(&file, "cd300e", "2", size - FILE_OVERHEAD);
            assert_foe(write_file(), FOE_ACK, size / packet_bytes() + 1);
            read_file("firmware");
            assert_same_file(&fetched, &file);
        }
        file.size = 0;
        assert_foe(write_file(), FOE_ACK, 1);
    }
}

TEST(a_refusal_carries_its_code_and_its_reason) {
    start_with_files(128, BOOT);
    make_firmware(&file, "servo", "2", 1000);
    assert_refusal(write_file(), 0x800D, "the file is for another model");
    make_firmware(&file, "cd300e", "2", 512 * 1024 + 1);
    assert_refusal(write_file(), 0x8003, "the file is too large");
    make_firmware(&file, "cd300e", "2", 1000);
    file.bytes[500]++;
    assert_refusal(write_file(), 0x800C, "the file is corrupt");
    file.size--;
    assert_refusal(write_file(), 0x8004, "the file ends too early");
    assert_refusal(exchange_mail(foe(READ, 0, "notes", 5)), 0x8001,
                   "no such file; there are config.cfg and firmware.bin");

    start_with_files(32, PRE_OP);
    assert_refusal(write_file(), 0x8008, "firmware is taken on");
}

TEST(whatever_interrupts_a_download_is_reported_and_ends_it) {
    make_firmware(&file, "cd300e", "2", 1000);
    for (unsigned way = 0; way < 6; way++) {
        start_with_files(128, BOOT);
        assert_foe(write_packets(3), FOE_ACK, 3);
        if (way == 0) assert_refusal(exchange_mail(packet(5)), 0x8005, "wrong packet number");
        if (way == 1) assert_refusal(exchange_mail(foe(BUSY, 0, "", 0)), 0x8004, "unknown opcode");
        if (way == 2) assert_foe(exchange_mail(foe(FOE_ACK, 3, "", 0)), FOE_ERROR, 0x8004);
        if (way == 3) read_file("config");
        if (way == 4) {
            const Mail giving_up = foe(FOE_ERROR, 0x8000, "", 0);
            assert_int_equal(send_mail(&giving_up), 1);
            assert_false(has_mail());
        }
        if (way == 5) {
            request_state(INIT);
            request_state(BOOT);
        }
        assert_int_equal(last_event(EVENT_FILE_REFUSED).values[0], FILE_INTERRUPTED);
        assert_int_equal(last_event(EVENT_FILE_REFUSED).values[1], 3 * 116);
        assert_refusal(exchange_mail(packet(4)), 0x8004, "no transfer is under way");
        read_file("firmware");
        assert_int_equal(fetched.size, 0);
    }
}

TEST(a_doubled_packet_a_lost_reply_and_an_sdo_do_not_disturb_a_transfer) {
    start_with_files(128, PRE_OP);
    read_file("config");
    file = fetched;
    const uint32_t packets = file.size / packet_bytes() + 1;
    assert_true(packets > 2);
    write_packets(0);
    for (uint32_t number = 1; number <= packets; number++) {
        const Mail request = packet(number);
        assert_foe(exchange_mail(request), FOE_ACK, number);
        assert_int_equal(send_mail(&request), 1);
        assert_false(has_mail());
        write_register(0x080E, 1, read_register(0x080E, 1) ^ 2);
        assert_foe(receive_mail(), FOE_ACK, number);
        assert_int_equal(sdo_read(0x1018, 0), 4);
    }
    assert_int_equal(last_event(EVENT_FILE_STORED).values[1], file.size);
}

TEST(a_message_shorter_than_the_header_and_a_wrong_acknowledgement_are_refused) {
    start_with_files(128, PRE_OP);
    Mail stub = foe(READ, 0, "", 0);
    stub.size = 5;
    assert_int_equal(get_u32(exchange_mail(stub).data), 0x00060001);
    assert_foe(exchange_mail(foe(READ, 0, "config", 6)), DATA, 1);
    assert_refusal(exchange_mail(foe(FOE_ACK, 2, "", 0)), 0x8005, "wrong packet number");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bootstrap_is_reached_from_init_and_left_only_for_init),
        cmocka_unit_test(a_wrong_bootstrap_mailbox_has_its_own_code),
        cmocka_unit_test(bootstrap_has_no_coe_and_no_emergencies),
        cmocka_unit_test(a_mailbox_too_long_to_fill_has_no_foe),
        cmocka_unit_test(lengths_around_a_multiple_of_the_packet_cross_both_ways_at_any_mailbox_size),
        cmocka_unit_test(a_refusal_carries_its_code_and_its_reason),
        cmocka_unit_test(whatever_interrupts_a_download_is_reported_and_ends_it),
        cmocka_unit_test(a_doubled_packet_a_lost_reply_and_an_sdo_do_not_disturb_a_transfer),
        cmocka_unit_test(a_message_shorter_than_the_header_and_a_wrong_acknowledgement_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, bench_end);
}
