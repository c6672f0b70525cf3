#include "sim/rig/injection.h"

#include "sim/plant/numbers.h"

static bool is_lost(Injection *injection, uint64_t *random) {
    if (!injection->drop_next) return injection->drop > 0 && plant_random(random) < injection->drop * 0x1p32;
    injection->drop_next--;
    return true;
}

Fate injection_exchange_fate(Injection *injection, uint64_t *random) {
    if (!is_lost(injection, random)) return FATE_DELIVERED;
    const bool on_the_way_out =
        injection->drop_side == LOSE_EITHER ? plant_random(random) >> 31 : injection->drop_side == LOSE_REQUESTS;
    return on_the_way_out ? FATE_REQUEST_LOST : FATE_REPLY_LOST;
}

bool injection_loses(Injection *injection, uint64_t *random, LossSide side) {
    return (injection->drop_side == LOSE_EITHER || injection->drop_side == side) && is_lost(injection, random);
}

static bool is_for(const Injection *injection, const Station *station) {
    return injection->drive == 0 || injection->drive == station->setup.number;
}

uint64_t injection_sdo_delay_ns(const Injection *injection, const Station *station) {
    return is_for(injection, station) ? injection->sdo_delay_ns : 0;
}

void injection_apply(const Injection *injection, Station *station) {
    const bool chosen = is_for(injection, station);
    const ForcedAbort abort = {injection->abort_address, chosen && injection->aborts ? injection->abort_code : 0};
    station->board.forced_abort = station->drive.setup.forced_abort = abort;
    station->boot_ticks = chosen ? injection->boot_delay_ns / TICK_NS : 0;
    if (station->chip) esc_delay_mailbox(station->chip, injection_sdo_delay_ns(injection, station));
}

bool injection_caused(const Station *station, const Event *event) {
    const ForcedAbort *abort = &station->board.forced_abort;
    if (!abort->code) return false;
    /* By index alone, since a complete access names another sub-index. */
    if (event->kind == EVENT_SDO_REFUSED)
        return event->values[0] >> 8 == abort->address >> 8 && event->values[1] == abort->code;
    return event->kind == EVENT_MODBUS_REFUSED && event->values[3] == abort->code &&
           (event->values[2] == 0 || event->values[2] == abort->address);
}
