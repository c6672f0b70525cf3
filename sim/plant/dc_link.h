/* The link capacitor, with the brake resistor and a bleeder. A battery feeds it, or a rectifier that takes no energy
 * back. */
#pragma once

#include "sim/plant/numbers.h"

#define DC_LINK_SOURCE_OHM 0.5F
#define DC_LINK_BATTERY_OHM 0.05F
#define DC_LINK_BLEEDER_OHM 47e3F

typedef struct {
    float supply_v, capacitance_f;
    float resistor_ohm; /* 0 for none */
    bool battery;

    /* From dc_link_configure. The shares are implicit steps, stable for any resistance. */
    float source_v;
    float conducts_below_v; /* the source is connected while the link is under this */
    float step_v_per_a;
    float charge_share, chopper_share, bleed_share;

    float voltage_v;
} DcLink;

/* After any change of the settings or the power. */
static inline void dc_link_configure(DcLink *link, bool powered) {
    link->source_v = powered ? link->supply_v : 0;
    link->conducts_below_v = powered && link->battery ? __builtin_inff() : link->source_v;
    link->step_v_per_a = TICK_S / link->capacitance_f;
    const float source_ohm = link->battery ? DC_LINK_BATTERY_OHM : DC_LINK_SOURCE_OHM;
    link->charge_share = TICK_S / (TICK_S + source_ohm * link->capacitance_f);
    link->chopper_share = link->resistor_ohm > 0 ? TICK_S / (TICK_S + link->resistor_ohm * link->capacitance_f) : 0;
    link->bleed_share = PLANT_SLOW_S / (PLANT_SLOW_S + DC_LINK_BLEEDER_OHM * link->capacitance_f);
}

static inline void dc_link_advance(DcLink *link, float bridge_current_a, bool chopper_on) {
    float voltage_v = link->voltage_v - link->step_v_per_a * bridge_current_a;
    if (chopper_on) voltage_v -= link->chopper_share * voltage_v;
    if (voltage_v < link->conducts_below_v) voltage_v += link->charge_share * (link->source_v - voltage_v);
    link->voltage_v = voltage_v > 0 ? voltage_v : 0; /* the bridge's diodes keep it from reversing */
}

/* Every PLANT_SLOW_TICKS. Below the supply's voltage, the supply feeds the bleeder. */
static inline void dc_link_bleed(DcLink *link) {
    if (link->voltage_v <= link->source_v) return;
    const float voltage_v = link->voltage_v - link->bleed_share * link->voltage_v;
    link->voltage_v = voltage_v > link->source_v && !plant_negligible(voltage_v) ? voltage_v : link->source_v;
}
