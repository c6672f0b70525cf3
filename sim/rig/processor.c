#include "sim/rig/processor.h"

#include "drive/dictionary/dictionary.h"

uint32_t station_object_room(const Station *station, const Object *object) {
    return station->processor ? PROCESSOR_MAX_OBJECT_BYTES : dictionary_size(&station->drive, object);
}

Abort station_read_object(Station *station, const Object *object, uint8_t *data) {
    if (station->processor) return station->processor->read(station, object, data);
    return dictionary_read(&station->drive, object, data);
}

Abort station_write_object(Station *station, const Object *object, const uint8_t *data, uint32_t size) {
    if (station->processor) return station->processor->write(station, object, data, size);
    return dictionary_write(&station->drive, object, data, size);
}

bool station_inject_fault(Station *station, unsigned axis, uint32_t code) {
    if (station->processor) return station->processor->inject_fault(station, axis, code);
    return drive_inject_fault(&station->drive, axis, code);
}

Traffic station_classify(const Station *station, const CanFrame *frame) {
    if (station->processor) return station->processor->classify(station, frame);
    return canopen_classify(&station->canopen, frame);
}

AxisStatus station_axis_status(Station *station, unsigned axis) {
    if (station->processor) return station->processor->axis_status(station, axis);
    return drive_axis_status(&station->drive, axis);
}

unsigned station_model_leds(const Station *station, Led leds[MAX_LEDS]) {
    if (station->processor) return station->processor->leds(station, leds);
    return drive_leds(&station->drive, leds);
}

void station_poll_modbus(Station *station) {
    if (station->processor)
        station->processor->work(station, WORK_SERIAL);
    else
        modbus_poll(&station->modbus);
}
