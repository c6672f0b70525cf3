#include "sim/plant/plant.h"

#include "sim/plant/inverter.h"

#define START_POSITION ((Position)1589137900) /* 0.37 turn */
#define DEFAULT_FRICTION_NM 0.01F
#define DEFAULT_AMBIENT_C 25.0F
#define DEFAULT_BATTERY_V 3.6F
#define LOAD_PER_ROTOR_INERTIA 2.0F
#define BRAKE_PER_RATED_TORQUE 1.5F

/* The power stage is one thermal mass. */
static const float stage_phase_ohm[] = {[FAMILY_SERVO] = 0.25F, [FAMILY_STEPPER] = 0.25F, [FAMILY_HUB] = 0.02F};
#define STAGE_SWITCHING_LOSS_W 2.0F
#define STAGE_RISE_C_PER_W 3.0F
#define STAGE_TIME_CONSTANT_S 120.0F

/* So is a hub motor. */
#define MOTOR_RISE_C_PER_W 1.2F
#define MOTOR_TIME_CONSTANT_S 600.0F

/* With the cable off, the board's pull-ups set every Hall input. */
enum { HALLS_UNPLUGGED = 7 };

/* The tick is compiled once for a plain servo and once for the rest, so that a plain servo pays nothing for them. */
#define SPECIALISED __attribute__((always_inline)) static inline

/* Stands in for an empty link in a division. */
#define EMPTY_LINK_V 1e-3F

/* SplitMix64's mixing, so that neighbouring seeds give unrelated noise. */
static uint64_t scrambled(uint64_t seed) {
    uint64_t bits = seed + 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

static SwitchBank bare_switches(const Kit *kit) {
    const ShaftSpan absent = {PLANT_NOWHERE, PLANT_NOWHERE};
    SwitchBank bank = {
        .limit_negative = PLANT_NOWHERE,
        .limit_positive = PLANT_NOWHERE,
        .home = absent,
        .probes = {absent, absent},
        .input_count = kit->input_count < MAX_INPUTS ? kit->input_count : MAX_INPUTS,
    };
    for (unsigned input = 0; input < MAX_INPUTS; input++)
        bank.default_functions[input] = kit->input_wiring[input];
    return bank;
}

bool plant_init(Plant *plant, const Kit *kit, uint64_t seed) {
    const MotorSheet *sheet = kit->motor ? motor_sheet_find(kit->motor) : motor_sheet_at(0);
    if (!sheet || !(kit->link_capacitance_f > 0) || !(kit->current_range_a > 0)) return false;
    if (kit->encoder_counts == 0 && sheet->family != FAMILY_STEPPER) return false;
    *plant = (Plant){
        .powered = true,
        .output_count = kit->output_count,
        .sheet = *sheet,
        .terminals = {.pulses_left = -1},
        .family = sheet->family,
        .detent_nm = sheet->detent_nm,
        .shaft = {.position = START_POSITION,
                  .friction_nm = sheet->friction_nm > 0 ? sheet->friction_nm : DEFAULT_FRICTION_NM,
                  .stop_negative = PLANT_NOWHERE,
                  .stop_positive = PLANT_NOWHERE},
        .link = {.supply_v = kit->supply_v,
                 .voltage_v = kit->supply_v,
                 .capacitance_f = kit->link_capacitance_f,
                 .resistor_ohm = kit->brake_resistor_ohm,
                 .battery = kit->supply_is_battery},
        .current_sensors = {.code_a = kit->current_range_a / CURRENT_SENSOR_HALF_CODES,
                            .codes_per_a = CURRENT_SENSOR_HALF_CODES / kit->current_range_a,
                            .random = scrambled(seed)},
        .encoder = {.counts = kit->encoder_counts,
                    .absolute = kit->encoder_absolute,
                    .battery_v = DEFAULT_BATTERY_V,
                    .random = scrambled(scrambled(seed))},
        .ambient_c = DEFAULT_AMBIENT_C,
        .switches = bare_switches(kit),
    };
    plant_configure(plant);
    return true;
}

static bool has_extras(const Plant *plant) {
    return plant->coupling.flexes || plant->cogging_nm != 0 || plant->mechanics || terminals_in_use(&plant->terminals);
}

void plant_configure(Plant *plant) {
    Shaft *shaft = &plant->shaft;
    const MotorSheet *sheet = &plant->sheet;
    if (!plant->load_inertia_chosen)
        shaft->load_inertia_kgm2 = sheet->load_inertia_kgm2 > 0 ? sheet->load_inertia_kgm2
                                                                : LOAD_PER_ROTOR_INERTIA * sheet->rotor_inertia_kgm2;
    if (!plant->brake_torque_chosen) shaft->brake_torque_nm = BRAKE_PER_RATED_TORQUE * sheet->rated_torque_nm;
    if (!plant->temperature_chosen && plant->ticks == 0) plant->temperature_c = (FineSum){plant->ambient_c};
    if (!plant->motor_temperature_chosen && plant->ticks == 0) plant->motor_temperature_c = (FineSum){plant->ambient_c};
    shaft->brake_fitted =
        plant->brake_choice == BRAKE_AUTO ? plant->brake_expected : plant->brake_choice == BRAKE_FITTED;
    shaft_configure(shaft, sheet->rotor_inertia_kgm2);
    coupling_configure(&plant->coupling, shaft, sheet->rotor_inertia_kgm2);
    plant->plain_servo = plant->family == FAMILY_SERVO && !has_extras(plant);
    pmsm_configure(&plant->motor, sheet);
    plant->motor.magnet_angle = (uint32_t)(int32_t)(plant->commutation_offset_deg * (0x1p30F / 360)) << 2;
    pmsm_place_rotor(&plant->motor, shaft->position);
    dc_link_configure(&plant->link, plant->powered);
    shaft_encoder_check_backup(&plant->encoder, shaft->position);
    switch_bank_disturb(&plant->switches);
}

/* Returns the modulation that the diodes make. */
static SpaceVector freewheel(Pmsm *motor, bool coils, float link_v) {
    const float rail_v = link_v > EMPTY_LINK_V ? link_v : EMPTY_LINK_V;
    const float stopping_per_a = -1 / (motor->response_a_per_v * rail_v);
    const SpaceVector stopping = {stopping_per_a * motor->current_a.alpha, stopping_per_a * motor->current_a.beta};
    SpaceVector modulation;
    if (coils ? h_bridges_freewheel(stopping, &modulation) : inverter_freewheel(stopping, &modulation))
        pmsm_apply(motor, (SpaceVector){modulation.alpha * rail_v, modulation.beta * rail_v});
    else
        motor->current_a = (SpaceVector){0};
    return modulation;
}

/* Returns the current drawn from the link. */
SPECIALISED float run_windings(Plant *plant, MotorFamily family, BridgeState bridge, int32_t travel) {
    Pmsm *motor = &plant->motor;
    const SpaceVector before_a = motor->current_a;
    if (bridge == BRIDGE_OFF && travel == 0 && before_a.alpha == 0 && before_a.beta == 0) return 0;

    pmsm_turn(motor, plant->shaft.position, travel);
    if (bridge == BRIDGE_SHORTED) return 0;
    const float link_v = plant->link.voltage_v;
    SpaceVector modulation = plant->loaded_modulation;
    if (bridge == BRIDGE_SWITCHING)
        pmsm_apply(motor, (SpaceVector){modulation.alpha * link_v, modulation.beta * link_v});
    else
        modulation = freewheel(motor, family == FAMILY_STEPPER, link_v);
    return pmsm_link_current_a(motor, modulation, before_a);
}

static void relax(FineSum *temperature_c, float final_c, float time_constant_s) {
    const float gap_c = final_c - temperature_c->value;
    if (!plant_negligible(gap_c)) fine_sum_add(temperature_c, gap_c * (PLANT_SLOW_S / time_constant_s));
}

static void run_slow_parts(Plant *plant, BridgeState bridge) {
    const float loss_w_per_ohm = plant->motor.half_phases * pmsm_current_squared_a2(&plant->motor);
    const float stage_w =
        stage_phase_ohm[plant->family] * loss_w_per_ohm + (bridge == BRIDGE_SWITCHING ? STAGE_SWITCHING_LOSS_W : 0);
    relax(&plant->temperature_c, plant->ambient_c + STAGE_RISE_C_PER_W * stage_w, STAGE_TIME_CONSTANT_S);
    if (plant->family == FAMILY_HUB) {
        const float motor_w = plant->motor.resistance_ohm * loss_w_per_ohm;
        relax(&plant->motor_temperature_c, plant->ambient_c + MOTOR_RISE_C_PER_W * motor_w, MOTOR_TIME_CONSTANT_S);
    }
    dc_link_bleed(&plant->link);

    if (plant_negligible(plant->motor.current_a.alpha)) plant->motor.current_a.alpha = 0;
    if (plant_negligible(plant->motor.current_a.beta)) plant->motor.current_a.beta = 0;
    if (plant_negligible(plant->shaft.speed_rps.value)) plant->shaft.speed_rps = (FineSum){0};
}

/* Switching waits for its first duties, and into a short circuit the comparator cuts the gates at once. */
static BridgeState acting_bridge(const Plant *plant, uint8_t asked) {
    if (asked == BRIDGE_SWITCHING && plant->loaded_switching && !plant->phase_short) return BRIDGE_SWITCHING;
    return asked == BRIDGE_SHORTED ? BRIDGE_SHORTED : BRIDGE_OFF;
}

SPECIALISED void sample(Plant *plant, MotorFamily family, bool plain, const AxisOutputs *outputs, Position load_start,
                        AxisSamples *samples) {
    const Position end = plant->shaft.position;
    if (!plant->encoder.running) {
        shaft_encoder_start(&plant->encoder, end);
        switch_bank_settle(&plant->switches, load_start);
    }
    if (outputs->encoder_command) shaft_encoder_obey(&plant->encoder, end, outputs->encoder_command);

    unsigned alarms = shaft_encoder_read(&plant->encoder, end);
    if (plant->phase_short && outputs->bridge == BRIDGE_SWITCHING) alarms |= ALARM_SHORT_CIRCUIT;
    if (plant->mains_phase_lost) alarms |= ALARM_MAINS_PHASE;
    samples->alarms = (uint8_t)alarms;
    samples->encoder = plant->encoder.reading;
    samples->address_switches = plant->address_switches;
    samples->link_v = plant->link.voltage_v;
    samples->temperature_c = plant->temperature_c.value;
    const SpaceVector current_a = plant->motor.current_a;
    current_sensors_sample(&plant->current_sensors, current_a.alpha,
                           family == FAMILY_STEPPER ? current_a.beta : space_vector_phase_v(current_a), samples);
    if (family == FAMILY_HUB) {
        samples->halls = plant->halls_unplugged ? HALLS_UNPLUGGED : hall_sensors_read(end, plant->motor.pole_pairs);
        samples->motor_temperature_c = plant->motor_temperature_c.value;
    }
    const Position load_end = plain ? end : plant_load_position(plant);
    switch_bank_sample(&plant->switches, load_start, load_end, samples);
    if (!plain && terminals_in_use(&plant->terminals))
        terminals_sample(&plant->terminals, load_start, load_end, samples);
}

static void run_mechanics(Plant *plant) {
    Shaft *shaft = &plant->shaft;
    const PlantMotion motion = {plant->ticks, plant_load_position(plant), plant_load_speed_rps(plant),
                                plant_torque_nm(plant)};
    PlantLoad load = {shaft->load_torque_nm, shaft->load_inertia_kgm2};
    plant->mechanics(plant->mechanics_context, &motion, &load);
    shaft->load_torque_nm =
        __builtin_isnan(load.torque_nm) ? 0 : plant_bounded(load.torque_nm, -PLANT_MAX_TORQUE_NM, PLANT_MAX_TORQUE_NM);
    if (load.inertia_kgm2 == shaft->load_inertia_kgm2) return;
    shaft->load_inertia_kgm2 = plant_bounded(load.inertia_kgm2, 0, PLANT_MAX_INERTIA_KGM2);
    plant->load_inertia_chosen = true;
    shaft_configure(shaft, plant->sheet.rotor_inertia_kgm2);
    coupling_configure(&plant->coupling, shaft, plant->sheet.rotor_inertia_kgm2);
}

SPECIALISED void tick(Plant *plant, MotorFamily family, bool plain, const AxisOutputs *outputs, AxisSamples *samples) {
    static const AxisOutputs dead_outputs = {.bridge = BRIDGE_OFF};
    if (!plant->powered) outputs = &dead_outputs;
    const BridgeState bridge = acting_bridge(plant, outputs->bridge);
    const Position load_start = plain ? plant->shaft.position : plant_load_position(plant);

    if (!plain && plant->mechanics) run_mechanics(plant);
    shaft_feed_brake(&plant->shaft, outputs->brake_released);
    const bool stepper = family == FAMILY_STEPPER;
    float torque_nm = pmsm_torque_nm(&plant->motor);
    if (stepper) {
        torque_nm += plant->detent_nm * stepper_detent_share(&plant->motor);
        if (bridge == BRIDGE_SWITCHING)
            slip_watch(&plant->slip, &plant->motor, plant_speed_rps(plant), plant->loaded_modulation,
                       plant->link.voltage_v);
        else
            plant->slip.last_q = 0;
    }
    if (!plain && plant->cogging_nm != 0) torque_nm += plant->cogging_nm * pmsm_cogging_share(&plant->motor);
    const int32_t travel = !plain && plant->coupling.flexes
                               ? coupling_advance(&plant->coupling, &plant->shaft, torque_nm)
                               : shaft_advance(&plant->shaft, torque_nm);
    dc_link_advance(&plant->link, run_windings(plant, family, bridge, travel), outputs->chopper_on);
    if (++plant->ticks % PLANT_SLOW_TICKS == 0) run_slow_parts(plant, bridge);

    plant->outputs = outputs->outputs;
    plant->loaded_switching = outputs->bridge == BRIDGE_SWITCHING;
    if (plant->loaded_switching)
        plant->loaded_modulation = stepper ? h_bridges_modulation(outputs->duty) : inverter_modulation(outputs->duty);

    *samples = (AxisSamples){0};
    if (plant->powered) sample(plant, family, plain, outputs, load_start, samples);
}

void plant_tick(Plant *plant, const AxisOutputs *outputs, AxisSamples *samples) {
    if (plant->plain_servo)
        tick(plant, FAMILY_SERVO, true, outputs, samples);
    else
        tick(plant, (MotorFamily)plant->family, false, outputs, samples);
}

static bool shaft_stays(const Plant *plant, bool brake_released) {
    Shaft shaft = plant->shaft;
    if (shaft.speed_rps.value != 0 || shaft.brake_field != (brake_released ? BRAKE_RELEASE_TICKS : 0)) return false;
    const float torque_nm =
        plant->family == FAMILY_STEPPER ? plant->detent_nm * stepper_detent_share(&plant->motor) : 0;
    return shaft_advance(&shaft, torque_nm) == 0 && shaft.speed_rps.value == 0;
}

static bool link_stays(DcLink link) {
    const float before_v = link.voltage_v;
    dc_link_advance(&link, 0, false);
    return link.voltage_v == before_v;
}

unsigned plant_resting_ticks(const Plant *plant, const AxisOutputs *outputs) {
    const SpaceVector current_a = plant->motor.current_a;
    const bool rests = outputs->bridge == BRIDGE_OFF && !outputs->chopper_on && !outputs->encoder_command &&
                       current_a.alpha == 0 && current_a.beta == 0 && !has_extras(plant) &&
                       plant->current_sensors.offset_a == 0 && plant->encoder.corrupted_share == 0 &&
                       shaft_stays(plant, outputs->brake_released) && link_stays(plant->link);
    return rests ? PLANT_SLOW_TICKS - 1 - (unsigned)(plant->ticks % PLANT_SLOW_TICKS) : 0;
}

void plant_rest(Plant *plant, AxisSamples *samples) {
    plant->ticks++;
    current_sensors_sample(&plant->current_sensors, 0, 0, samples);
}

void plant_peek(const Plant *plant, AxisSamples *samples) {
    Plant copy = *plant;
    copy.mechanics = NULL;
    copy.terminals.pulses_left = 0;
    plant_tick(&copy, &(AxisOutputs){.bridge = BRIDGE_OFF}, samples);
}

void plant_set_mechanics(Plant *plant, PlantMechanics *mechanics, void *context) {
    plant->mechanics = mechanics;
    plant->mechanics_context = context;
    plant_configure(plant);
}

bool plant_nameplate(const Plant *plant, Nameplate *plate) {
    const MotorSheet *sheet = &plant->sheet;
    if (plant->family != FAMILY_SERVO || plant->encoder_blank) return false;
    *plate = (Nameplate){
        .motor = {.pole_pairs = sheet->pole_pairs,
                  .resistance_ohm = sheet->line_resistance_ohm / 2,
                  .inductance_h = sheet->line_inductance_h / 2,
                  .torque_nm_per_arms = sheet->torque_nm_per_arms,
                  .rotor_inertia_kgm2 = sheet->rotor_inertia_kgm2,
                  .rated_current_arms =
                      sheet->altered ? sheet->rated_torque_nm / sheet->torque_nm_per_arms : sheet->rated_current_arms,
                  .max_speed_rps = sheet->max_speed_rpm / 60},
        .label = {motor_sheet_number(sheet), sheet->rated_power_w, sheet->line_emf_v_per_krpm},
    };
    return true;
}

void plant_power(Plant *plant, bool on) {
    if (on == plant->powered) return;
    plant->powered = on;
    plant->outputs = 0;
    plant->loaded_switching = false;
    plant->encoder.running = false;
    terminals_power_up(&plant->terminals);
    if (on) plant->link.voltage_v = plant->link.supply_v;
    plant_configure(plant);
}

void plant_expect_brake(Plant *plant, bool expected) {
    if (expected == plant->brake_expected) return;
    plant->brake_expected = expected;
    plant_configure(plant);
}

void plant_expect_input(Plant *plant, unsigned input, InputFunction function) {
    if (input >= MAX_INPUTS || plant->switches.functions[input] == function) return;
    plant->switches.functions[input] = (uint8_t)function;
    switch_bank_disturb(&plant->switches);
}

PlantMemory plant_memory(const Plant *plant) {
    return (PlantMemory){plant->shaft.position, (int32_t)plant->encoder.turn_offset, plant->encoder.alarm};
}

void plant_restore(Plant *plant, const PlantMemory *memory) {
    plant->shaft.position = memory->position;
    coupling_relax(&plant->coupling, &plant->shaft);
    plant->encoder.turn_offset = (uint32_t)memory->encoder_turn_offset;
    plant->encoder.alarm = memory->encoder_alarm;
    plant_configure(plant);
}

Position plant_position(const Plant *plant) {
    return plant->shaft.position;
}

Position plant_load_position(const Plant *plant) {
    return plant->coupling.flexes ? plant->coupling.load_position : plant->shaft.position;
}

float plant_load_speed_rps(const Plant *plant) {
    return plant->coupling.flexes ? plant->coupling.load_speed_rps.value : plant->shaft.speed_rps.value;
}

float plant_speed_rps(const Plant *plant) {
    return plant->shaft.speed_rps.value;
}

float plant_torque_nm(const Plant *plant) {
    return pmsm_torque_nm(&plant->motor);
}

float plant_current_d_a(const Plant *plant) {
    return pmsm_current_d_a(&plant->motor);
}

float plant_current_q_a(const Plant *plant) {
    return pmsm_current_q_a(&plant->motor);
}

float plant_link_v(const Plant *plant) {
    return plant->link.voltage_v;
}
