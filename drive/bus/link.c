#include "drive/bus/link.h"

#include "drive/drive.h"

void drive_set_bus_state(Drive *drive, BusState state, bool lost) {
    drive_lock(drive);
    const bool stopped = drive->bus.state == BUS_OPERATIONAL && state != BUS_OPERATIONAL;
    drive->bus.state = (uint8_t)state;
    drive->bus.lost = lost;
    for (unsigned n = 0; stopped && n < drive->setup.model->axis_count; n++)
        power_bus_stopped(&drive->setup.axes[n], lost);
    drive_unlock(drive);
}

void drive_outputs_received(Drive *drive, uint32_t cycle_ns) {
    for (unsigned n = 0; n < drive->setup.model->axis_count; n++) {
        Axis *axis = &drive->setup.axes[n];
        cyclic_note_arrival(&axis->cyclic, drive->ticks, cycle_ns);
        axis_command(axis);
        mistakes_check_cycle(axis);
    }
}

static Emergency take_oldest(BusLink *bus) {
    const Emergency oldest = bus->emergencies[bus->emergency_first];
    bus->emergency_first = (uint8_t)((bus->emergency_first + 1) % EMERGENCY_QUEUE);
    bus->emergency_count--;
    return oldest;
}

bool drive_next_emergency(Drive *drive, Emergency *emergency) {
    drive_lock(drive);
    const bool waits = drive->bus.emergency_count > 0;
    if (waits) *emergency = take_oldest(&drive->bus);
    drive_unlock(drive);
    return waits;
}

void drive_queue_emergency(Drive *drive, Emergency emergency) {
    BusLink *bus = &drive->bus;
    if (bus->emergency_count == EMERGENCY_QUEUE) take_oldest(bus);
    bus->emergencies[(bus->emergency_first + bus->emergency_count++) % EMERGENCY_QUEUE] = emergency;
}
