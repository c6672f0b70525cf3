/* The part of control.h by which a motor and its load are measured. */
#include "drive/control/control.h"

#include <stddef.h>

void control_inject(Control *control, const TestSignal *signal) {
    Loops *loops = &control->loops;
    loops->test_signal = signal ? (TestSignal){finite_value(signal->velocity_rps), finite_value(signal->loop_a),
                                               finite_value(signal->command_a)}
                                : (TestSignal){0};
    if (loops->injecting == (signal != NULL)) return;
    loops->injecting = signal != NULL;
    loops_configure_assists(loops, &control->settings);
}

void control_estimate_friction(Control *control, float forward_a, float backward_a) {
    control->loops.compensation.estimated_friction_a[0] = forward_a;
    control->loops.compensation.estimated_friction_a[1] = backward_a;
    loops_configure_assists(&control->loops, &control->settings);
}

static void take_over(Control *control, Angle angle, const AxisSamples *samples, AxisOutputs *outputs) {
    loops_stop(&control->loops, &control->feedback);
    foc_measure(&control->foc, angle, 0, samples->phase_current_a);
    outputs->bridge = BRIDGE_SWITCHING;
}

void control_force_current(Control *control, Angle angle, Dq current_a, const AxisSamples *samples,
                           AxisOutputs *outputs) {
    const float limit_a = non_negative(control->settings.current_limit_a);
    take_over(control, angle, samples, outputs);
    control->foc.command_d_a = bounded(current_a.d, limit_a);
    foc_regulate(&control->foc, bounded(current_a.q, limit_a), samples->link_v, outputs->duty);
    control->foc.command_d_a = 0;
}

void control_force_voltage(Control *control, Angle angle, Dq voltage_v, const AxisSamples *samples,
                           AxisOutputs *outputs) {
    take_over(control, angle, samples, outputs);
    foc_apply_voltage(&control->foc, (Dq){finite_value(voltage_v.d), finite_value(voltage_v.q)}, samples->link_v,
                      outputs->duty);
}
