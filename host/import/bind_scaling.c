/* What a position unit is: by the file's factor group and SI units where they say, and else by assumption. */
#include "drive/base/bytes.h"
#include "host/import/binder.h"

#include <math.h>

enum { ENCODER = 0x608F, GEAR = 0x6091, FEED = 0x6092, POSITION_FACTOR = 0x6093 };
enum { POSITION_UNIT = 0x60A8, VELOCITY_UNIT = 0x60A9, ACCELERATION_UNIT = 0x60AA };
/* The numerator and denominator of a unit, from CiA 303-2. */
enum { SI_DEGREE = 0x4100, SI_REV = 0xB400, SI_REV_PER_S = 0xB403, SI_RPM = 0xB447 };
enum { SI_REV_PER_S2 = 0xB457, SI_RPM_PER_S = 0xC003 };
enum { PROFILE_VELOCITY = 0x6081, TARGET_VELOCITY = 0x60FF };
enum { DEGREES = 360, SECONDS = 60, FASTEST_RPM = 30000 };
/* A gear's numerator as large as this is the encoder's resolution, over the units in a turn. */
enum { GEAR_IS_RESOLUTION = 4096 };

/* The two entries of one of the factor group's objects. */
typedef struct {
    unsigned index;
    Row *over, *under;               /* both NULL unless the file has both */
    uint32_t numerator, denominator; /* the first is 0 where the file gives none */
} Factor;

bool is_scaling_index(unsigned index) {
    return index == ENCODER || index == GEAR || index == FEED;
}

static Factor read_factor(const Description *description, unsigned index) {
    Factor factor = {index, description_find(description, index, 1), description_find(description, index, 2), 0, 1};
    if (!factor.over || !factor.under) return (Factor){index, .denominator = 1};
    factor.numerator = (uint32_t)factor.over->initial.bits;
    if ((uint32_t)factor.under->initial.bits) factor.denominator = (uint32_t)factor.under->initial.bits;
    return factor;
}

static bool is_resolution(const Factor *factor) {
    return factor->numerator / factor->denominator >= LEAST_RESOLUTION;
}

static void bind_term(Binder *binder, Row *row, Signal signal, uint32_t value, unsigned axis) {
    Object pattern = {
        .type = TYPE_U32, .flags = OBJECT_SAVED | OBJECT_WHEN_DISABLED, .initial.u = value, .signal = (uint16_t)signal};
    if (!suits_motor(binder, &pattern)) {
        if (row) row_set(row, value);
        return;
    }
    if (row && type_bits(row->object.type) >= 32) {
        pattern.name = row->object.name;
        if (row->initial.bits != value) bind_replace_default(binder, row, value);
        if (value > object_range(&row->object).max.u) row->object.range = NULL;
        if (bind_row(binder, row, &pattern, axis)) return;
    }
    pattern.name = "";
    bind_hidden(binder, &pattern, axis);
}

/* For a file without the object: masters of the book's drives write it. */
static void supply_factor(Binder *binder, Factor *factor, const char *const names[3]) {
    Description *description = binder->description;
    if (description->rows[factor->index] || binder->options->strict || binder->axes_as_entries) return;
    factor->over = description_supply(description, factor->index, 1, TYPE_U32, names[1]);
    factor->under = description_supply(description, factor->index, 2, TYPE_U32, names[2]);
    factor->over->object.flags = factor->under->object.flags = READ_WRITE;
    description->rows[factor->index]->object.name = names[0];
    binder->supplied++;
}

/* The power of ten of an SI unit object, if it has this unit; else 0. */
static double si_scale(const Description *description, unsigned index, unsigned unit) {
    const uint32_t value = description_value(description, index, 0);
    const int exponent = (int8_t)(value >> 24);
    return (uint16_t)(value >> 8) == unit && exponent >= -6 && exponent <= 1 ? pow(10, exponent) : 0;
}

static const Unit *si_unit(Description *description, unsigned index, unsigned by_second, unsigned by_minute,
                           const char *const symbols[2]) {
    const double in_seconds = si_scale(description, index, by_second),
                 in_minutes = si_scale(description, index, by_minute);
    if (in_seconds == 0 && in_minutes == 0) return NULL;
    const double count = in_seconds + in_minutes;
    const char *symbol = symbols[in_minutes != 0];
    if (count != 1) symbol = arena_print(description->arena, "%g %s", count, symbol);
    description_note(description, "By %04X, its %s are in %s.", index % AXIS_INDEX_STEP + FIRST_PROFILE_INDEX,
                     by_minute == SI_RPM ? "velocities" : "accelerations", symbol);
    const Unit unit = {symbol, BASE_CORE, (float)(in_seconds + in_minutes / SECONDS)};
    return arena_copy(description->arena, &unit, sizeof unit);
}

/* The file's highest profile or target velocity; 0 if it sets none. */
static uint32_t speed_limit(const Description *description, unsigned shift) {
    static const uint16_t indexes[] = {PROFILE_VELOCITY, TARGET_VELOCITY};
    uint32_t highest = 0;
    for (size_t i = 0; i < COUNT_OF(indexes); i++) {
        const Row *row = description_find(description, indexes[i] + shift, 0);
        if (row_is_group(row)) row = row->next;
        if (!row) continue;
        if (!object_has_range(&row->object)) return 0;
        if (object_range(&row->object).max.u > highest) highest = object_range(&row->object).max.u;
    }
    return highest;
}

/* No drive is limited to a crawl, so a file whose limits would mean that counts in rpm without saying so. */
static void infer_rpm(Description *description, unsigned shift, AxisScale *scale) {
    static const Unit rpm = {"rpm", BASE_CORE, 1.0F / SECONDS}, rpm_per_s = {"rpm/s", BASE_CORE, 1.0F / SECONDS};
    const uint32_t limit = speed_limit(description, shift);
    if (scale->velocity || limit < SECONDS || limit > FASTEST_RPM || (float)limit >= scale->units_per_rev) return;
    scale->velocity = &rpm;
    if (!scale->acceleration) scale->acceleration = &rpm_per_s;
    description_note(description, "Its velocities end at %u, so they are taken as rpm, and accelerations as %s.", limit,
                     scale->acceleration->symbol);
}

static uint32_t before_gear(double units_per_rev, const Factor *gear) {
    return (uint32_t)fmax(1, fmin(round(units_per_rev * gear->numerator / gear->denominator), INT32_MAX));
}

/* The units in a turn of the shaft, as a ratio. Returns where they come from. */
static const char *choose_feed(const Binder *binder, unsigned shift, const Factor *gear, Factor *feed) {
    const Description *description = binder->description;
    const Factor encoder = read_factor(description, ENCODER + shift);
    const double degrees = si_scale(description, POSITION_UNIT + shift, SI_DEGREE);
    const double revs = degrees / DEGREES + si_scale(description, POSITION_UNIT + shift, SI_REV);
    if (!binder->options->units_per_rev && is_resolution(feed)) return "by 6092";
    feed->denominator = 1;
    if (binder->options->units_per_rev) {
        feed->numerator = before_gear(binder->options->units_per_rev, gear);
        return "as asked";
    }
    if (revs != 0 && 1 / revs >= LEAST_RESOLUTION) {
        feed->numerator = (uint32_t)round(1 / revs);
        return "by 60A8";
    }
    if (is_resolution(&encoder)) {
        feed->numerator = encoder.numerator;
        feed->denominator = encoder.denominator;
        return "by 608F";
    }
    const bool gear_tells = gear->numerator >= GEAR_IS_RESOLUTION && gear->denominator >= LEAST_RESOLUTION;
    feed->numerator = gear_tells ? gear->numerator : before_gear(IMPORT_UNITS_PER_REV, gear);
    return gear_tells ? "by its gear ratio" : "assumed; --units-per-rev changes that";
}

void bind_scaling(Binder *binder, unsigned axis) {
    Description *description = binder->description;
    const unsigned shift = binder->axes_as_entries ? 0 : axis * AXIS_INDEX_STEP;
    Factor encoder = read_factor(description, ENCODER + shift), feed = read_factor(description, FEED + shift);
    Factor gear = read_factor(description, GEAR + shift);
    if (!gear.over && read_factor(description, POSITION_FACTOR + shift).over)
        gear = read_factor(description, POSITION_FACTOR + shift);
    if (!gear.numerator) gear.numerator = gear.denominator = 1;
    /* A placeholder stays as it is, so that a master that writes it back changes nothing. */
    if (feed.numerator && !is_resolution(&feed)) feed.over = feed.under = NULL;
    if (encoder.numerator && !is_resolution(&encoder)) encoder.over = encoder.under = NULL;
    const char *source = choose_feed(binder, shift, &gear, &feed);

    const bool counts_are_units = !feed.over && encoder.over && encoder.numerator == feed.numerator;
    const uint32_t counts = is_resolution(&encoder) ? encoder.numerator / encoder.denominator
                            : feed.numerator / feed.denominator >= LEAST_RESOLUTION ? feed.numerator / feed.denominator
                                                                                    : IMPORT_UNITS_PER_REV;
    supply_factor(binder, &gear, (const char *[]){"Gear ratio", "Motor turns", "Shaft turns"});
    if (!counts_are_units) supply_factor(binder, &feed, (const char *[]){"Feed constant", "Feed", "Shaft turns"});
    supply_factor(binder, &encoder, (const char *[]){"Encoder resolution", "Encoder counts", "Motor turns"});
    bind_term(binder, gear.over, SIGNAL_GEAR_MOTOR_REVS, gear.numerator, axis);
    bind_term(binder, gear.under, SIGNAL_GEAR_SHAFT_REVS, gear.denominator, axis);
    bind_term(binder, counts_are_units ? encoder.over : feed.over, SIGNAL_FEED_UNITS, feed.numerator, axis);
    bind_term(binder, counts_are_units ? encoder.under : feed.under, SIGNAL_FEED_REVS, feed.denominator, axis);
    const bool shows_counts = !counts_are_units && encoder.denominator == 1;
    bind_term(binder, shows_counts ? encoder.over : NULL, SIGNAL_ENCODER_COUNTS, counts, axis);
    if (shows_counts && encoder.under) row_set(encoder.under, 1);

    AxisScale *scale = &binder->scales[axis];
    const double units_per_rev = (double)feed.numerator / feed.denominator * gear.denominator / gear.numerator;
    scale->units_per_rev = (float)units_per_rev;
    description_note(description, "A turn of the motor is %.10g position units (%s).", units_per_rev, source);
    scale->velocity =
        si_unit(description, VELOCITY_UNIT + shift, SI_REV_PER_S, SI_RPM, (const char *[]){"rev/s", "rpm"});
    scale->acceleration = si_unit(description, ACCELERATION_UNIT + shift, SI_REV_PER_S2, SI_RPM_PER_S,
                                  (const char *[]){"rev/s^2", "rpm/s"});
    infer_rpm(description, shift, scale);
}

static bool set_term(Binder *binder, Signal signal, unsigned axis, uint32_t value) {
    bool found = false;
    for (Row *row = NULL; (row = description_next(binder->description, row));) {
        if (row->object.signal != signal || row->object.axis != axis) continue;
        row->object.range = NULL;
        found = type_bits(row->object.type) >= 32 || value <= UINT16_MAX;
        if (found) row_set(row, value);
    }
    return found;
}

void bind_chosen_scaling(Binder *binder) {
    static const Signal terms[] = {SIGNAL_FEED_UNITS, SIGNAL_FEED_REVS, SIGNAL_GEAR_MOTOR_REVS, SIGNAL_GEAR_SHAFT_REVS};
    const uint32_t units_per_rev = binder->options->units_per_rev;
    for (unsigned axis = 0; units_per_rev && axis < binder->axis_count; axis++)
        for (size_t i = 0; i < COUNT_OF(terms); i++)
            if (!set_term(binder, terms[i], axis, i == 0 ? units_per_rev : 1))
                bind_term(binder, NULL, terms[i], i == 0 ? units_per_rev : 1, axis);
}
