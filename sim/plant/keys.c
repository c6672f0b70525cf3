#include "sim/plant/keys.h"

#include <math.h>
#include <string.h>

/* How a key's value is kept. Unless said otherwise, `place` is its offset in Plant. */
typedef enum {
    FIELD_FLOAT, /* none is 0 */
    FIELD_POSITION,
    FIELD_FLAG,
    FIELD_BYTE,
    FIELD_COUNTS, /* 32 bits; none is 0 */
    FIELD_PULSES, /* 64 bits; none is -1 */
    /* Floats that do more when they are set. */
    FIELD_LOAD_INERTIA,
    FIELD_BRAKE_TORQUE,
    FIELD_SUPPLY,
    FIELD_TEMPERATURE,
    FIELD_MOTOR_TEMPERATURE,
    /* `place` is the input or output, from 0. */
    FIELD_INPUT,
    FIELD_OUTPUT,
    FIELD_MOTOR, /* `place` is the family */
    /* No `place`. */
    FIELD_LOAD_POSITION,
    FIELD_LOST_STEPS,
    FIELD_BRAKE,
    FIELD_BRAKE_ENGAGED,
    FIELD_SPEED,
    FIELD_TORQUE,
    FIELD_CURRENT,
    FIELD_TIME,
} Field;

typedef enum { NEEDS_NOTHING, NEEDS_ENCODER, NEEDS_WIRED_ENCODER, NEEDS_SERVO, NEEDS_STEPPER, NEEDS_HUB } Need;

#define MAX_REV 1e9
#define AT(member) offsetof(Plant, member)
#define NUMBER(name, unit, low, high, field, member, help)                                                             \
    { name, unit, help, PLANT_NUMBER, false, false, low, high, field, AT(member) }
#define NUMBER_OR_NONE(name, unit, low, high, field, member, help)                                                     \
    { name, unit, help, PLANT_NUMBER, false, true, low, high, field, AT(member) }
#define MARK(name, member, help)                                                                                       \
    { name, "rev", help, PLANT_NUMBER, false, true, -MAX_REV, MAX_REV, FIELD_POSITION, AT(member) }
#define FLAG(name, member, help)                                                                                       \
    { name, "", help, PLANT_FLAG, false, false, 0, 0, FIELD_FLAG, AT(member) }
#define FLAG_IF(need, name, member, help)                                                                              \
    { name, "", help, PLANT_FLAG, false, false, 0, 0, FIELD_FLAG, AT(member), need }
#define NUMBER_IF(need, name, unit, low, high, field, member, help)                                                    \
    { name, unit, help, PLANT_NUMBER, false, false, low, high, field, AT(member), need }
#define WORD(name, field, place, help)                                                                                 \
    { name, "", help, PLANT_WORD, false, false, 0, 0, field, place }
#define READING(name, unit, kind, field, place, help)                                                                  \
    { name, unit, help, kind, true, false, 0, 0, field, place }
#define INPUT(n) WORD("input" #n, FIELD_INPUT, (n)-1, "what input " #n " is wired to")
#define OUTPUT(n) READING("output" #n, "", PLANT_FLAG, FIELD_OUTPUT, (n)-1, "output " #n " conducts")

static const PlantKey keys[] = {
    READING("time_s", "s", PLANT_NUMBER, FIELD_TIME, 0, "simulated time"),
    NUMBER("position_rev", "rev", -MAX_REV, MAX_REV, FIELD_POSITION, shaft.position,
           "shaft position; setting it moves the shaft by hand"),
    READING("load_position_rev", "rev", PLANT_NUMBER, FIELD_LOAD_POSITION, 0, "position of the load"),
    READING("speed_rpm", "rpm", PLANT_NUMBER, FIELD_SPEED, 0, "shaft speed"),
    READING("torque_nm", "Nm", PLANT_NUMBER, FIELD_TORQUE, 0, "the motor's torque"),
    READING("current_a", "A", PLANT_NUMBER, FIELD_CURRENT, 0, "rms phase current"),
    READING("link_v", "V", PLANT_NUMBER, FIELD_FLOAT, AT(link.voltage_v), "DC link voltage"),
    {"lost_steps", "full steps", "how far the rotor has slipped behind the field", PLANT_NUMBER, true,
     .field = FIELD_LOST_STEPS, .needs = NEEDS_STEPPER},

    WORD("motor", FIELD_MOTOR, FAMILY_SERVO, "the motor, by name"),
    WORD("motor", FIELD_MOTOR, FAMILY_STEPPER, "the motor, by name"),
    WORD("motor", FIELD_MOTOR, FAMILY_HUB, "the motor, by name"),
    NUMBER("motor_pole_pairs", "", 1, 200, FIELD_BYTE, sheet.pole_pairs,
           "the motor's pole pairs, or a stepper's teeth"),
    NUMBER("motor_resistance_ohm", "ohm", 0.01, 1000, FIELD_FLOAT, sheet.line_resistance_ohm, "between two terminals"),
    NUMBER("motor_inductance_h", "H", 1e-5, 1, FIELD_FLOAT, sheet.line_inductance_h, "between two terminals"),
    NUMBER("motor_torque_nm_per_arms", "Nm/A", 0.001, 100, FIELD_FLOAT, sheet.torque_nm_per_arms,
           "torque for each ampere rms"),
    NUMBER("motor_rated_torque_nm", "Nm", 0.001, 1000, FIELD_FLOAT, sheet.rated_torque_nm, "continuous torque"),
    NUMBER("motor_inertia_kgm2", "kg m^2", 1e-7, 10, FIELD_FLOAT, sheet.rotor_inertia_kgm2, "the rotor's inertia"),
    NUMBER_IF(NEEDS_SERVO, "motor_max_speed_rpm", "rpm", 1, 30000, FIELD_FLOAT, sheet.max_speed_rpm,
              "the top speed that the encoder's memory names"),
    NUMBER_IF(NEEDS_STEPPER, "detent_nm", "Nm", 0, 1, FIELD_FLOAT, detent_nm, "the teeth's pull without current"),
    NUMBER("load_inertia_kgm2", "kg m^2", 0, (double)PLANT_MAX_INERTIA_KGM2, FIELD_LOAD_INERTIA,
           shaft.load_inertia_kgm2, "inertia added to the rotor's"),
    NUMBER("load_torque_nm", "Nm", -(double)PLANT_MAX_TORQUE_NM, (double)PLANT_MAX_TORQUE_NM, FIELD_FLOAT,
           shaft.load_torque_nm, "a constant torque, such as gravity; positive pushes forward"),
    NUMBER("friction_nm", "Nm", 0, 1e4, FIELD_FLOAT, shaft.friction_nm, "Coulomb friction"),
    NUMBER("damping_nms", "Nm s/rad", 0, 1e4, FIELD_FLOAT, shaft.damping_nms, "viscous friction"),
    NUMBER("cogging_nm", "Nm", 0, 100, FIELD_FLOAT, cogging_nm, "peak of the magnets' pull to the slots"),
    NUMBER_OR_NONE("coupling_nm_per_rad", "Nm/rad", 1e-4, 1e9, FIELD_FLOAT, coupling.stiffness_nm_per_rad,
                   "stiffness of the link to the load; none is rigid"),
    NUMBER("coupling_damping_nms", "Nm s/rad", 0, 1e4, FIELD_FLOAT, coupling.damping_nms, "damping of an elastic link"),
    NUMBER("backlash_rev", "rev", 0, 10, FIELD_FLOAT, coupling.backlash_rev, "play in the link, from flank to flank"),
    WORD("brake", FIELD_BRAKE, 0, "whether a holding brake is fitted; auto fits one if the drive expects it"),
    NUMBER("brake_torque_nm", "Nm", 0, 1e4, FIELD_BRAKE_TORQUE, shaft.brake_torque_nm, "the most that the brake holds"),
    READING("brake_engaged", "", PLANT_FLAG, FIELD_BRAKE_ENGAGED, 0, "the holding brake grips the shaft"),

    MARK("limit_negative_rev", switches.limit_negative, "limit switch, active at and below this"),
    MARK("limit_positive_rev", switches.limit_positive, "limit switch, active at and above this"),
    MARK("home_from_rev", switches.home.from, "one end of the home switch"),
    MARK("home_to_rev", switches.home.to, "the other end of the home switch"),
    MARK("probe1_from_rev", switches.probes[0].from, "one end of probe 1's switch"),
    MARK("probe1_to_rev", switches.probes[0].to, "the other end of probe 1's switch"),
    MARK("probe2_from_rev", switches.probes[1].from, "one end of probe 2's switch"),
    MARK("probe2_to_rev", switches.probes[1].to, "the other end of probe 2's switch"),
    MARK("stop_negative_rev", shaft.stop_negative, "hard stop against negative travel"),
    MARK("stop_positive_rev", shaft.stop_positive, "hard stop against positive travel"),

    NUMBER("address_switches", "", 0, UINT8_MAX, FIELD_BYTE, address_switches,
           "the DIP switches that a drive reads at power-up"),
    INPUT(1),
    INPUT(2),
    INPUT(3),
    INPUT(4),
    INPUT(5),
    INPUT(6),
    INPUT(7),
    INPUT(8),
    OUTPUT(1),
    OUTPUT(2),
    OUTPUT(3),
    OUTPUT(4),
    OUTPUT(5),
    OUTPUT(6),
    OUTPUT(7),
    OUTPUT(8),

    NUMBER_OR_NONE("load_encoder_counts", "", 1, 1 << 30, FIELD_COUNTS, terminals.load_encoder_counts,
                   "counts of a second encoder on the load, for each turn of the motor"),
    NUMBER("pulse_hz", "Hz", -1e7, 1e7, FIELD_FLOAT, terminals.pulse_hz,
           "rate of the pulse train; the sign is its direction"),
    NUMBER_OR_NONE("pulses_left", "", 0, 1e15, FIELD_PULSES, terminals.pulses_left,
                   "the pulse train ends after this many more; none is never"),
    NUMBER("analogue_v", "V", -30, 30, FIELD_FLOAT, terminals.analogue_v, "voltage on the analogue input"),

    NUMBER("supply_v", "V", 0, 1500, FIELD_SUPPLY, link.supply_v, "DC supply; setting it sets the link at once"),
    FLAG("battery", link.battery, "the supply takes back the energy of braking"),
    NUMBER_OR_NONE("brake_resistor_ohm", "ohm", 1, 1e6, FIELD_FLOAT, link.resistor_ohm,
                   "the resistor that the chopper switches"),
    NUMBER("ambient_c", "deg C", -100, 300, FIELD_FLOAT, ambient_c, "temperature of the air"),
    NUMBER("temperature_c", "deg C", -100, 300, FIELD_TEMPERATURE, temperature_c.value,
           "temperature of the power stage; once set, it relaxes slowly"),
    NUMBER_IF(NEEDS_HUB, "motor_temperature_c", "deg C", -100, 300, FIELD_MOTOR_TEMPERATURE, motor_temperature_c.value,
              "temperature of the motor; once set, it relaxes slowly"),

    FLAG("jammed", shaft.jammed, "the shaft cannot turn"),
    FLAG("phase_open", motor.phase_open, "motor phase U, or coil A, is broken"),
    FLAG("phase_short", phase_short, "the motor cable has a short circuit"),
    FLAG("mains_phase_lost", mains_phase_lost, "one phase of the mains is missing"),
    FLAG_IF(NEEDS_HUB, "halls_unplugged", halls_unplugged, "the Hall sensors all read 1"),
    FLAG_IF(NEEDS_WIRED_ENCODER, "encoder_reversed", encoder.reversed, "the encoder is wired to count backwards"),
    FLAG_IF(NEEDS_ENCODER, "encoder_unplugged", encoder.unplugged, "the encoder does not reply"),
    NUMBER_IF(NEEDS_ENCODER, "encoder_noise", "", 0, 1, FIELD_FLOAT, encoder.corrupted_share,
              "the share of the encoder's replies that are corrupted"),
    NUMBER_IF(NEEDS_ENCODER, "encoder_battery_v", "V", 0, 5, FIELD_FLOAT, encoder.battery_v,
              "the battery that keeps an absolute encoder's turns"),
    FLAG_IF(NEEDS_SERVO, "encoder_blank", encoder_blank, "the encoder's memory holds no motor data"),
    NUMBER_IF(NEEDS_SERVO, "commutation_offset_deg", "deg", -360, 360, FIELD_FLOAT, commutation_offset_deg,
              "electrical angle of the magnets at the encoder's index"),
    FLAG("load_encoder_reversed", terminals.load_encoder_reversed, "the second encoder counts backwards"),
    FLAG("load_encoder_unplugged", terminals.load_encoder_unplugged, "the second encoder's cable is off"),
    NUMBER("current_offset_a", "A", -1000, 1000, FIELD_FLOAT, current_sensors.offset_a,
           "error of phase U's current sensor"),
};

static const char *const wire_words[] = {
    [WIRE_AUTO] = "auto",
    [WIRE_ON] = "on",
    [WIRE_OFF] = "off",
    [WIRE_LIMIT_NEGATIVE] = "limit_negative",
    [WIRE_LIMIT_POSITIVE] = "limit_positive",
    [WIRE_HOME] = "home",
    [WIRE_PROBE_1] = "probe1",
    [WIRE_PROBE_2] = "probe2",
};
static const char *const brake_words[] = {[BRAKE_AUTO] = "auto", [BRAKE_FITTED] = "true", [BRAKE_ABSENT] = "false"};

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static bool meets(const Plant *plant, Need need) {
    switch (need) {
    case NEEDS_ENCODER: return plant->encoder.counts > 0;
    case NEEDS_WIRED_ENCODER: return plant->encoder.counts > 0 && plant->family != FAMILY_SERVO;
    case NEEDS_SERVO: return plant->family == FAMILY_SERVO;
    case NEEDS_STEPPER: return plant->family == FAMILY_STEPPER;
    case NEEDS_HUB: return plant->family == FAMILY_HUB;
    default: return true;
    }
}

static bool has_key(const Plant *plant, const PlantKey *key) {
    if (!meets(plant, (Need)key->needs)) return false;
    if (key->field == FIELD_MOTOR) return key->place == plant->family;
    if (key->field == FIELD_INPUT) return key->place < plant->switches.input_count;
    return key->field != FIELD_OUTPUT || key->place < plant->output_count;
}

const PlantKey *plant_key_at(const Plant *plant, size_t index) {
    for (size_t i = 0; i < COUNT(keys); i++)
        if (has_key(plant, &keys[i]) && index-- == 0) return &keys[i];
    return NULL;
}

const PlantKey *plant_key_find(const Plant *plant, const char *name) {
    for (size_t i = 0; i < COUNT(keys); i++)
        if (has_key(plant, &keys[i]) && strcmp(keys[i].name, name) == 0) return &keys[i];
    return NULL;
}

bool plant_key_is_whole(const PlantKey *key) {
    return key->field == FIELD_BYTE || key->field == FIELD_COUNTS || key->field == FIELD_PULSES;
}

const char *plant_key_word(const PlantKey *key, size_t index) {
    switch (key->field) {
    case FIELD_INPUT: return index < COUNT(wire_words) ? wire_words[index] : NULL;
    case FIELD_BRAKE: return index < COUNT(brake_words) ? brake_words[index] : NULL;
    case FIELD_MOTOR: {
        const MotorSheet *sheet = motor_sheet_in((MotorFamily)key->place, index);
        return sheet ? sheet->name : NULL;
    }
    default: return NULL;
    }
}

/* Both kinds of number read as the shortest decimal that is kept as the same bits, so what was set reads back. */
static PlantValue float_value(float x) {
    enum { EXACT_POWERS_OF_TEN = 23 };
    double scale = 1;
    for (int decimals = 0; decimals < EXACT_POWERS_OF_TEN; decimals++) {
        const double decimal = round((double)x * scale) / scale;
        if ((float)decimal == x) return (PlantValue){PLANT_NUMBER, x == 0 ? 0 : decimal};
        scale *= 10;
    }
    return (PlantValue){PLANT_NUMBER, (double)x};
}

static PlantValue position_value(Position position) {
    enum { DECIMALS_OF_A_POSITION = 10 };
    const double exact_rev = (double)position * 0x1p-32;
    double scale = 1;
    for (int decimals = 0; decimals <= DECIMALS_OF_A_POSITION; decimals++) {
        const double decimal = round(exact_rev * scale) / scale;
        if (round(decimal * 0x1p32) == (double)position) return (PlantValue){PLANT_NUMBER, decimal};
        scale *= 10;
    }
    return (PlantValue){PLANT_NUMBER, exact_rev};
}

static PlantValue flag_value(bool flag) {
    return (PlantValue){PLANT_FLAG, .flag = flag};
}

static PlantValue word_value(const char *word) {
    return (PlantValue){PLANT_WORD, .word = word};
}

PlantValue plant_get(const Plant *plant, const PlantKey *key) {
    const PlantValue none = {PLANT_NONE};
    const void *kept = (const char *)plant + key->place;
    switch (key->field) {
    case FIELD_POSITION: {
        const Position position = *(const Position *)kept;
        return key->none_allowed && position == PLANT_NOWHERE ? none : position_value(position);
    }
    case FIELD_FLAG: return flag_value(*(const bool *)kept);
    case FIELD_BYTE: return (PlantValue){PLANT_NUMBER, *(const uint8_t *)kept};
    case FIELD_COUNTS: return *(const uint32_t *)kept ? (PlantValue){PLANT_NUMBER, *(const uint32_t *)kept} : none;
    case FIELD_PULSES:
        return *(const int64_t *)kept < 0 ? none : (PlantValue){PLANT_NUMBER, (double)*(const int64_t *)kept};
    case FIELD_LOAD_POSITION: return position_value(plant_load_position(plant));
    case FIELD_INPUT: return word_value(wire_words[plant->switches.wires[key->place]]);
    case FIELD_OUTPUT: return flag_value(plant->outputs >> key->place % MAX_OUTPUTS & 1);
    case FIELD_MOTOR: return word_value(plant->sheet.name);
    case FIELD_BRAKE:
        return plant->brake_choice == BRAKE_AUTO ? word_value(brake_words[BRAKE_AUTO])
                                                 : flag_value(plant->brake_choice == BRAKE_FITTED);
    case FIELD_BRAKE_ENGAGED: return flag_value(shaft_braked(&plant->shaft));
    case FIELD_SPEED: return float_value(60 * plant_speed_rps(plant));
    case FIELD_TORQUE: return float_value(plant_torque_nm(plant));
    case FIELD_CURRENT: return float_value(sqrtf(pmsm_current_squared_a2(&plant->motor) / 2));
    case FIELD_LOST_STEPS: return (PlantValue){PLANT_NUMBER, (double)(FULL_STEPS_PER_TOOTH * plant->slip.teeth)};
    case FIELD_TIME: return (PlantValue){PLANT_NUMBER, (double)plant->ticks / TICK_HZ};
    default: {
        const float number = *(const float *)kept;
        return key->none_allowed && number == 0 ? none : float_value(number);
    }
    }
}

static uint8_t word_index(const PlantKey *key, const char *word) {
    uint8_t index = 0;
    while (plant_key_word(key, index + 1U) && strcmp(plant_key_word(key, index), word) != 0)
        index++;
    return index;
}

static void set_float(Plant *plant, const PlantKey *key, float number) {
    memcpy((char *)plant + key->place, &number, sizeof number);
    if (key->field == FIELD_LOAD_INERTIA) plant->load_inertia_chosen = true;
    if (key->field == FIELD_BRAKE_TORQUE) plant->brake_torque_chosen = true;
    if (key->field == FIELD_TEMPERATURE) plant->temperature_chosen = true;
    if (key->field == FIELD_MOTOR_TEMPERATURE) plant->motor_temperature_chosen = true;
    if (key->field == FIELD_SUPPLY && plant->powered) plant->link.voltage_v = number;
}

void plant_set(Plant *plant, const PlantKey *key, PlantValue value) {
    void *kept = (char *)plant + key->place;
    const bool of_sheet = key->place >= AT(sheet) && key->place < AT(sheet) + sizeof plant->sheet;
    if (of_sheet && plant_get(plant, key).number != value.number) plant->sheet.altered = true;
    switch (key->field) {
    case FIELD_POSITION: {
        const Position load_before = plant_load_position(plant);
        *(Position *)kept = value.kind == PLANT_NONE ? PLANT_NOWHERE : llround(value.number * 0x1p32);
        if (kept != &plant->shaft.position) break;
        plant->shaft.speed_rps = (FineSum){0};
        coupling_relax(&plant->coupling, &plant->shaft);
        terminals_move_load(&plant->terminals, load_before, plant_load_position(plant));
        break;
    }
    case FIELD_FLAG: *(bool *)kept = value.flag; break;
    case FIELD_BYTE: *(uint8_t *)kept = (uint8_t)value.number; break;
    case FIELD_COUNTS: *(uint32_t *)kept = value.kind == PLANT_NONE ? 0 : (uint32_t)value.number; break;
    case FIELD_PULSES: *(int64_t *)kept = value.kind == PLANT_NONE ? -1 : (int64_t)value.number; break;
    case FIELD_INPUT: plant->switches.wires[key->place] = word_index(key, value.word); break;
    case FIELD_MOTOR: plant->sheet = *motor_sheet_find(value.word); break;
    case FIELD_BRAKE: plant->brake_choice = word_index(key, value.word); break;
    default: set_float(plant, key, value.kind == PLANT_NONE ? 0 : (float)value.number); break;
    }
    plant_configure(plant);
}
