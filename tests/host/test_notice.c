#include "host/report/notice.h"
#include "tests/support/check.h"

#include "drive/base/bytes.h"
#include "drive/bus/ethercat/al_code.h"
#include "drive/profile/states.h"
#include "models/models.h"

#include <string.h>

static uint32_t bits_of(float value) {
    return (ObjectValue){.f = value}.u;
}

TEST(events_are_worded_with_their_numbers) {
    const struct {
        Event event;
        const char *code, *words;
    } cases[] = {
        {{EVENT_BUS_REFUSED, 0, {4, 0x1D, 11, 9}}, "pdo-size", "length is 11, and should be 9"},
        {{EVENT_BUS_REFUSED, 0, {4, 0x1E, 0, 9}}, "pdo-size", "not enabled"},
        {{EVENT_BUS_REFUSED, 0, {4, 0x1D, AL_FOUND_CONTROL_BYTE | 0x66, 0x64}},
         "bus-state-refused",
         "control byte is 0x66, and should be 0x64"},
        {{EVENT_BUS_REFUSED, 0, {2, 0x16, 0x1800, 0x1000}},
         "bus-state-refused",
         "address is 0x1800, and should be 0x1000"},
        {{EVENT_BUS_REFUSED, 0, {8, 0x1B, 0, 0}}, "bus-state-refused", "first acknowledge AL status code 0x001B"},
        {{EVENT_BUS_REFUSED, 0, {4, 0x36, 300000, 250000}},
         "dc-period",
         "300000 ns; the nearest that it takes is 250000"},
        {{EVENT_BUS_TRIPPED, 0, {4, 0x2C, 1000}}, "bus-tripped", "fell to SAFE-OP with AL status code 0x002C"},
        {{EVENT_SDO_REFUSED, 0, {0x5FFF01, ABORT_NO_OBJECT, 0}},
         "sdo-refused",
         "read of 5FFF:01 refused with abort 0x06020000"},
        {{EVENT_SDO_REFUSED, 0, {0x604000, ABORT_TOO_LONG, 1, 4}}, "sdo-size", "size is 2, and the data's 4"},
        {{EVENT_VALUE_IGNORED, 1, {0x606000, ABORT_VALUE, (uint32_t)-3}}, "mode-unsupported", "value -3 for 6060:00"},
        {{EVENT_FAULT, 1, {0x8611, CAUSE_FOLLOWING_ERROR, bits_of(1e9F), bits_of(30000)}},
         "fault",
         "1000000000 position units; the limit is 30000"},
        {{EVENT_WARNING, 1, {3, CAUSE_MOTOR_LOAD_WARNING, bits_of(0.91F), bits_of(0.9F)}},
         "warning",
         "91 %; the limit is 90 %"},
        {{EVENT_RESET_REFUSED, 1, {0x3210, 0}}, "reset-cause-present", "is still there"},
        {{EVENT_RESET_REFUSED, 1, {0x7510, 1}}, "reset-cause-present", "only a restart clears 0x7510"},
        {{EVENT_LIMIT_REACHED, 1, {(uint32_t)-1, 1}}, "limit-reached", "negative software limit"},
        {{EVENT_HOMING_ENDED, 1, {(uint32_t)-17, HOMING_NO_SPEED}},
         "homing-ended",
         "method -17 failed: a homing speed"},
        {{EVENT_CHOPPER_USED, 1, {381}}, "chopper-used", "381 V"},
        {{EVENT_SAVED, 0, {0x2000, 0x5FFF}}, "saved", "parameters of objects 2000h to 5FFFh"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Notice notice = notice_for_event(&model_cd300e, &cases[i].event);
        assert_string_equal(notice.code, cases[i].code);
        if (!strstr(notice.message, cases[i].words)) fail_msg("'%s' lacks '%s'", notice.message, cases[i].words);
    }
}

TEST(every_kind_has_a_kebab_case_code_and_one_line_for_any_numbers) {
    uint64_t seed = 1;
    for (unsigned round = 0; round < 200 * EVENT_KINDS; round++) {
        Event event = {(uint8_t)(round % EVENT_KINDS)};
        for (size_t i = 0; i < COUNT_OF(event.values); i++) {
            const uint64_t bits = random_bits(&seed);
            event.values[i] = (uint32_t)(bits >> 32) >> bits % 32;
        }
        const Notice notice = notice_for_event(&model_servo, &event);
        assert_int_equal(strspn(notice.code, "abcdefghijklmnopqrstuvwxyz-"), strlen(notice.code));
        assert_in_range(strlen(notice.message), 10, sizeof notice.message - 2);
        assert_null(strchr(notice.message, '\n'));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(events_are_worded_with_their_numbers),
        cmocka_unit_test(every_kind_has_a_kebab_case_code_and_one_line_for_any_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
