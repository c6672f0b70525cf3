#include "host/report/leds.h"

#include "drive/bus/ethercat/al_code.h"
#include "drive/bus/ethercat/registers.h"
#include "sim/rig/processor.h"

/* ETG.1300 and CiA 303-3 call LED_SLOW blinking, and LED_FAST flickering. */

static Led ethercat_run(const Esc *chip) {
    switch (esc_al_status(chip) & AL_STATE_MASK) {
    case AL_PRE_OP: return (Led){"RUN", LED_SLOW};
    case AL_SAFE_OP: return (Led){"RUN", LED_FLASHES, 1};
    case AL_OP: return (Led){"RUN", LED_ON};
    case AL_BOOT: return (Led){"RUN", LED_FAST};
    default: return (Led){"RUN", LED_OFF};
    }
}

static Led ethercat_error(const Esc *chip) {
    if (esc_eeprom_refused(chip)) return (Led){"ERR", LED_FAST};
    if (!(esc_al_status(chip) & AL_ERROR)) return (Led){"ERR", LED_OFF};
    switch (esc_al_status_code(chip)) {
    case AL_CODE_WATCHDOG: return (Led){"ERR", LED_FLASHES, 2};
    case AL_CODE_SYNC_ERROR: /* the drive left its state unasked */
    case AL_CODE_SYNC_STOPPED: return (Led){"ERR", LED_FLASHES, 1};
    default: return (Led){"ERR", LED_SLOW};
    }
}

static Led canopen_run(const Canopen *canopen) {
    switch (canopen->state) {
    case NMT_PRE_OPERATIONAL: return (Led){"RUN", LED_SLOW};
    case NMT_STOPPED: return (Led){"RUN", LED_FLASHES, 1};
    case NMT_OPERATIONAL: return (Led){"RUN", LED_ON};
    default: return (Led){"RUN", LED_OFF};
    }
}

static Led canopen_error(const Canopen *canopen) {
    for (unsigned n = 0; n < canopen->pdo_count; n++)
        if (canopen->rpdos[n].deadline.lost) return (Led){"ERR", LED_FLASHES, 4};
    return error_control_lost(&canopen->error_control) ? (Led){"ERR", LED_FLASHES, 2} : (Led){"ERR", LED_OFF};
}

unsigned leds_of_station(const Station *station, Led leds[MAX_STATION_LEDS]) {
    if (!station->powered) return 0;
    leds[0] = station->can ? canopen_run(&station->canopen) : ethercat_run(station->chip);
    leds[1] = station->can ? canopen_error(&station->canopen) : ethercat_error(station->chip);
    return BUS_LEDS + station_model_leds(station, leds + BUS_LEDS);
}

const char *leds_pattern_name(unsigned pattern) {
    switch (pattern) {
    case LED_ON: return "on";
    case LED_SLOW: return "slow";
    case LED_FAST: return "fast";
    case LED_FLASHES: return "flashes";
    default: return "off";
    }
}
