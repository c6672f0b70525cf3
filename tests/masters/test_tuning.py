"""The tuning functions, through the objects of each model and against the plant's truth."""

import math

import pytest
from harness import Mode, State
from harness.machines import TwoMasses
from running_axis import UNITS_PER_REV, RunningAxis, both_models

ROTOR_KGM2 = 0.52e-4


def stiffness(model, level):
    return {"cd300e": {"4010:55": level, "4010:56": 1}, "servo": {"2003:02": level, "2003:01": 1}}[model]


def write(axis, objects):
    for address, value in objects.items():
        axis.drive.write(address, value)


def swing(samples):
    return max(samples) - min(samples)


@both_models
@pytest.mark.parametrize("level, gain_per_s", [(10, 17.5), (19, 162)])
def test_the_stiffness_level_sets_the_lag_at_speed(request, model, level, gain_per_s):
    no_feedforward = {{"cd300e": "4010:1F", "servo": "2001:07"}[model]: 0}
    axis = RunningAxis(request, model, Mode.CSP, cycle_s=0.004, objects=stiffness(model, level) | no_feedforward)
    for _ in range(150):
        axis.outputs.target_position += 200
        axis.cycle()
    assert axis.inputs.following_error == pytest.approx(200 / 0.004 / gain_per_s, rel=0.02)
    assert axis.drive.read({"cd300e": "3100:05", "servo": "2003:06"}[model]) == 4


@both_models
def test_a_notch_quiets_a_load_that_squeals(request, model):
    reduced_kgm2, rad_s = ROTOR_KGM2 * 7 / 8, math.tau * 600
    plant = {
        "load_inertia_kgm2": 7 * ROTOR_KGM2,
        "coupling_nm_per_rad": reduced_kgm2 * rad_s**2,
        "coupling_damping_nms": 0.06 * reduced_kgm2 * rad_s,
    }
    ratio, notch = {"cd300e": ({"4010:53": 80}, "4010:74"), "servo": ({"2001:06": 8}, "2008:04")}[model]
    filters = {"2002:02": 300, "2002:03": 2} if model == "servo" else {}
    axis = RunningAxis(request, model, Mode.CSP, plant=plant, objects=stiffness(model, 17) | ratio | filters)
    axis.outputs.target_position += 50
    axis.run(0.2)
    assert swing(axis.record(0.03, lambda: axis.inputs.torque)) > 1000
    axis.drive.write(notch, 600)
    axis.run(0.2)
    assert swing(axis.record(0.03, lambda: axis.inputs.torque)) < 30


@pytest.mark.parametrize("position_rev", [0, 1 / 30, 1 / 15], ids=["U idle", "V idle", "W idle"])
def test_a_squeal_is_not_taken_for_an_open_phase(request, position_rev):
    plant = TwoMasses(8, 800).keys | {"position_rev": position_rev}
    axis = RunningAxis(request, "cd300e", Mode.CSP, plant=plant, objects=stiffness("cd300e", 20) | {"4010:53": 80})
    axis.run(0.4)
    assert swing(axis.record(0.03, lambda: axis.inputs.torque)) > 1000
    assert axis.inputs.error_code == 0


def test_the_end_vibration_filter_works_with_the_default_gains_too(request):
    plant = {"coupling_nm_per_rad": 2 * ROTOR_KGM2 * (math.tau * 14.4) ** 2, "friction_nm": 0}
    ringing = []
    for filters in (1, 0):
        objects = {"4010:65": 144, "4010:64": filters}
        axis = RunningAxis(request, "cd300e", Mode.CSP, cycle_s=0.004, plant=plant, objects=objects)
        for _ in range(12):
            axis.outputs.target_position += 160
            axis.cycle()
        axis.run(0.2)
        ringing.append(swing(axis.record(0.1, lambda rig=axis.rig: rig.plant()["load_position_rev"])))
        axis.master.close()
        axis.rig.stop()
    assert ringing[1] > 0.02
    assert ringing[0] < 0.1 * ringing[1]


@pytest.mark.parametrize(
    "model, objects",
    [
        ("cd300e", {"4010:65": 144, "4010:64": 1}),
        ("cd300e", {"4010:67": 144, "4010:64": 2}),
        ("cd300e", {"4010:2D": round(16000 / 14.4)}),
        ("servo", {"2009:06": 14.4, "2009:03": 2}),
        ("servo", {"2009:09": 14.4, "2009:08": 2}),
    ],
)
def test_the_arm_of_the_manual_stops_ringing(request, model, objects):
    plant = {"coupling_nm_per_rad": 2 * ROTOR_KGM2 * (math.tau * 14.4) ** 2, "friction_nm": 0}
    ringing = []
    for shaping in (objects, {}):
        axis = RunningAxis(request, model, Mode.CSP, cycle_s=0.004, plant=plant, objects=stiffness(model, 19))
        write(axis, shaping)
        for _ in range(8):
            axis.outputs.target_position += 60
            axis.cycle()
        axis.run(0.12)
        ringing.append(swing(axis.record(0.08, lambda rig=axis.rig: rig.plant()["load_position_rev"])))
        axis.master.close()
        axis.rig.stop()
    assert ringing[1] > 0.02
    assert ringing[0] < 0.1 * ringing[1]


def test_the_lag_of_a_command_filter_is_no_following_error_and_does_not_delay_a_quick_stop(request):
    objects = {"4010:2C": 3201, 0x6065: 5000, 0x605A: 3, 0x6081: 100_000}
    axis = RunningAxis(request, "cd300e", Mode.PP, cycle_s=0.004, objects=objects)
    axis.set_point(axis.inputs.position + 100 * UNITS_PER_REV)
    axis.run(1.4)
    assert axis.inputs.position_demand - axis.inputs.position == pytest.approx(20_000 + 1880, rel=0.02)
    assert axis.inputs.following_error == pytest.approx(1880, rel=0.02)
    before = axis.turns
    axis.control(0x0002)
    axis.run(0.1)
    assert axis.turns - before < 0.2
    assert axis.inputs.error_code == 0


@pytest.mark.parametrize(
    "model, rule, target, active",
    [("cd300e", "4010:4C", "4010:4D", "3100:05"), ("servo", "2003:03", "2003:04", "2003:06")],
)
@pytest.mark.parametrize("when", [1, 2], ids=["at rest", "in position"])
def test_the_gains_switch_when_the_axis_has_arrived(request, model, rule, target, active, when):
    axis = RunningAxis(request, model, Mode.PP, cycle_s=0.004, objects={rule: when, target: 3})
    axis.run(0.02)
    assert axis.drive.read(active) == 3
    axis.set_point(axis.inputs.position + UNITS_PER_REV)
    axis.run(0.02)
    assert axis.drive.read(active) == 0
    axis.finish_move()
    axis.run(0.1)
    assert axis.drive.read(active) == 3


@pytest.mark.parametrize(
    "model, objects",
    [("cd300e", {"4010:5F": 4, "4010:60": 2, "4010:61": 2}), ("servo", {"2007:02": 0.4, "2007:03": 0.2, "2007:01": 2})],
)
def test_friction_compensation_carries_the_friction_in_each_direction(request, model, objects):
    no_integrator = {{"cd300e": "4025:01", "servo": "2001:03"}[model]: 0}
    axis = RunningAxis(request, model, Mode.CSV, cycle_s=0.004, objects=objects | no_integrator)
    for rps, current_a in [(2, 0.4), (-2, 0.2)]:
        axis.rig.plant(friction_nm=current_a * 0.49 / math.sqrt(2))
        axis.outputs.target_velocity = rps * UNITS_PER_REV
        axis.run(0.1)
        assert axis.speed_rps == pytest.approx(rps, abs=0.02)


def test_field_weakening_reaches_full_speed_on_a_low_supply(request):
    axis = RunningAxis(request, "servo", Mode.PV, cycle_s=0.008, objects={0x6083: 5_000_000}, plant={"supply_v": 200})
    axis.outputs.target_velocity = 95 * UNITS_PER_REV
    axis.run(0.4)
    assert axis.speed_rps < 80
    axis.drive.write("2000:0C", 3.5)
    axis.run(0.2)
    assert axis.speed_rps == pytest.approx(95, abs=0.1)


@both_models
@pytest.mark.parametrize(
    "plant",
    [
        {"motor": "CM10-B60TR6430B"},
        {"motor": "CM10-A130T10015"},
        {"motor_pole_pairs": 3, "motor_inertia_kgm2": 4e-4, "motor_inductance_h": 0.002},
    ],
)
def test_another_motor_is_read_from_its_encoder_and_moves(request, model, plant):
    axis = RunningAxis(request, model, Mode.PP, cycle_s=0.004, plant=plant)
    truth = axis.rig.plant()
    pole_pairs, inertia, kgm2 = {"cd300e": ("47FE:0A", "47FE:05", 1e-6), "servo": ("2000:01", "2000:05", 1)}[model]
    assert axis.drive.read(pole_pairs) == truth["motor_pole_pairs"]
    assert axis.drive.read(inertia) * kgm2 == pytest.approx(truth["motor_inertia_kgm2"])
    axis.set_point(axis.inputs.position + UNITS_PER_REV)
    axis.finish_move()
    axis.run(0.1)
    assert axis.record(0.1, lambda: axis.turns) == pytest.approx([truth["position_rev"] + 1] * 25, abs=3e-4)


def test_the_cd300e_keeps_custom_motor_data_only_without_automatic_identification(start_rig):
    rig = start_rig("cd300e")
    for automatic, resistance in [(1, 43), (0, 50)]:
        for address, value in {"4010:2A": automatic, "47FE:0D": 50, "1010:01": 1}.items():
            rig.set(1, address, value)
        rig.step(0.5)
        rig.cli("power", 1, "cycle")
        assert rig.get(1, "47FE:0D") == resistance


def test_a_reset_of_the_motor_data_does_not_scale_saved_gains_again(start_rig):
    rig = start_rig("cd300e", plant={"motor": "CM10-A130T05025"})
    for store_command in (1, 8):
        rig.set(1, "1010:01", store_command)
        rig.step(0.5)
        rig.cli("power", 1, "cycle")
        assert rig.get(1, "4024:01") == round(480 * (10.7 / 1.0) / (0.52 / 0.49))


@pytest.mark.parametrize("automatic, code", [(1, 0xFF04), (0, 0)])
def test_a_blank_encoder_faults_the_cd300e_until_it_is_told_not_to_read_it(request, automatic, code):
    axis = RunningAxis(request, "cd300e", plant={"encoder_blank": True}, objects={"4010:2A": automatic})
    axis.run(0.01)
    assert axis.inputs.error_code == code
    assert (axis.state == State.FAULT) == bool(code)
