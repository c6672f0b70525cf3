#include "sim/can.h"
#include "tests/support/check.h"

enum { NODES = 6 };

TEST(arbitration_goes_by_the_bits_on_the_wire) {
    static const CanFrame in_order[NODES] = {
        {0x122 << 18 | 0x3FFFF, .extended = true},
        {0x123},
        {0x123, .remote = true},
        {0x123 << 18, .extended = true},
        {0x123 << 18, .extended = true, .remote = true},
        {0x1FFFFFFF, .extended = true, .remote = true},
    };
    static CanController controllers[NODES];
    CanBus bus = {controllers, NODES};
    for (size_t i = 0; i < NODES; i++)
        assert_true(can_transmit(&bus, NODES - 1 - i, &in_order[i]));
    CanFrame frame;
    size_t sender = 0;
    for (size_t i = 0; i < NODES; i++) {
        assert_true(can_arbitrate(&bus, &frame, &sender));
        assert_int_equal(sender, NODES - 1 - i);
        assert_int_equal(frame.id, in_order[i].id);
    }
    assert_false(can_arbitrate(&bus, &frame, &sender));
}

TEST(a_full_controller_refuses_and_keeps_what_it_has_in_order) {
    static CanController controller;
    CanBus bus = {&controller, 1};
    for (uint32_t id = CAN_QUEUE_FRAMES; id > 0; id--)
        assert_true(can_transmit(&bus, 0, &(CanFrame){id}));
    assert_false(controller.was_full);
    assert_false(can_transmit(&bus, 0, &(CanFrame){0}));
    assert_true(controller.was_full);
    CanFrame frame;
    size_t sender = 0;
    for (uint32_t id = CAN_QUEUE_FRAMES; id > 1; id--) {
        assert_true(can_arbitrate(&bus, &frame, &sender));
        assert_int_equal(frame.id, id);
    }
    can_reset(&bus, 0);
    assert_false(can_arbitrate(&bus, &frame, &sender));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arbitration_goes_by_the_bits_on_the_wire),
        cmocka_unit_test(a_full_controller_refuses_and_keeps_what_it_has_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
