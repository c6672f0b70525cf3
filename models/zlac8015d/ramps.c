/* The drive's ramps are times: from the start speed to the commanded one, and from the present one to rest. */
#include "drive/profile/ramps.h"
#include "drive/base/bytes.h"
#include "models/zlac8015d/wheels.h"

/* The share of an S-curve's time in which the acceleration builds up, and again in which it fades. */
#define ROUNDED_SHARE 0.25F
#define SHORTEST_S 1e-3F
/* A V4's wheel was seen at rest this long after the link-loss time had run out. */
#define V4_LINK_LOSS_STOP_S 0.13F

static float seconds(const Axis *axis, Address left) {
    return larger(1e-3F * (float)wheel_setting(axis, left).u, SHORTEST_S);
}

static float peak_rps2(float speed_rps, float time_s) {
    return speed_rps / ((1 - ROUNDED_SHARE) * time_s);
}

/* A vendor's file may put any value at this address. A code that the drive lacks acts as the default, the first. */
static uint8_t stop_chosen_by(const Drive *drive, Address option, uint32_t first_code) {
    static const uint8_t stops[] = {STOP_ON_PROFILE_RAMP, STOP_ON_QUICK_RAMP, STOP_AT_TORQUE_LIMIT};
    const uint32_t place = setting(drive, option) - first_code;
    return stops[place < COUNT_OF(stops) ? place : 0];
}

static void choose_stops(Axis *axis) {
    enum { FIRST_QUICK_STOP_CODE = 5, FIRST_HALT_CODE = 1 };
    Drive *drive = axis->drive;
    ProfileSettings *settings = &axis->settings;
    const uint8_t commanded = stop_chosen_by(drive, QUICK_STOP_OPTION, FIRST_QUICK_STOP_CODE);
    settings->quick_stop_action = (emergency_stop_is_active(drive) ? STOP_ON_QUICK_RAMP : commanded) | STOP_AND_STAY;
    settings->shutdown_action = setting(drive, SHUTDOWN_OPTION) ? STOP_ON_PROFILE_RAMP : STOP_COAST;
    settings->disable_action = setting(drive, DISABLE_OPTION) ? STOP_ON_PROFILE_RAMP : STOP_COAST;
    settings->halt_action =
        state_of(drive)->link_lost ? STOP_ON_QUICK_RAMP : stop_chosen_by(drive, HALT_OPTION, FIRST_HALT_CODE);
}

static float quick_stop_s(const Axis *axis) {
    const State *state = state_of(axis->drive);
    if (!state->link_lost || emergency_stop_is_active(axis->drive)) return seconds(axis, QUICK_STOP_TIME);
    return state->is_v4 ? V4_LINK_LOSS_STOP_S : seconds(axis, DECELERATION_TIME);
}

/* Enough to end the acceleration that an earlier, steeper ramp has left, without passing the new target. */
static float jerk_to_land_rps3(const Motion *now, float target_rps) {
    const float gap_rps = larger(magnitude(target_rps - now->velocity_rps), TENTH_RPM_RPS);
    return now->acceleration_rps2 * now->acceleration_rps2 / (2 * gap_rps);
}

void zlac_plan_ramps(Axis *axis) {
    ProfileSettings *settings = &axis->settings;
    const bool positions = settings->mode == MODE_PROFILE_POSITION;
    const bool runs_on =
        power_decode(settings->controlword) == COMMAND_ENABLE && !(settings->controlword & CONTROL_HALT);
    const float top_rps = ramps_top_speed_rps(axis), now_rps = axis_feedback(axis)->velocity_rps;
    const float target_rps = settings->mode == MODE_PROFILE_VELOCITY && runs_on
                                 ? clamp(settings->target_velocity_rps, -top_rps, top_rps)
                                 : 0;
    const float cruise_rps = positions && runs_on ? smaller(settings->profile_velocity_rps, top_rps) : 0;
    settings->start_speed_rps = RPM_RPS * (float)wheel_setting(axis, positions ? POSITION_START_SPEED : START_SPEED).u;

    const float skipped_rps = runs_on ? settings->start_speed_rps : 0; /* a stop ramps all the way down */
    const float up_rps = larger(larger(magnitude(target_rps), cruise_rps) - settings->start_speed_rps, RPM_RPS);
    const float down_rps = larger(larger(magnitude(now_rps), cruise_rps) - skipped_rps, RPM_RPS);
    const float up_s = seconds(axis, ACCELERATION_TIME);
    const bool at_rest = cruise_rps == 0 && magnitude(now_rps) < settings->start_speed_rps;
    const float down_s = at_rest ? SHORTEST_S : seconds(axis, DECELERATION_TIME);
    settings->acceleration_rps2 = peak_rps2(up_rps, up_s);
    settings->deceleration_rps2 = peak_rps2(down_rps, down_s);
    settings->quick_stop_rps2 = larger(magnitude(now_rps), RPM_RPS) / quick_stop_s(axis);

    const bool speeds_up = cruise_rps > 0 || target_rps * (target_rps - now_rps) > 0;
    const bool slows_down = cruise_rps > 0 || !speeds_up || (!at_rest && target_rps * now_rps < 0);
    const float up_rps3 = speeds_up ? settings->acceleration_rps2 / (ROUNDED_SHARE * up_s) : 0;
    const float down_rps3 = slows_down ? settings->deceleration_rps2 / (ROUNDED_SHARE * down_s) : 0;
    const float landing_rps3 = positions && runs_on ? 0 : jerk_to_land_rps3(&axis->planner.now, target_rps);
    settings->jerk_rps3 = larger(larger(up_rps3, down_rps3), landing_rps3);
    choose_stops(axis);
}
