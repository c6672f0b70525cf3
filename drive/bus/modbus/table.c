#include "drive/bus/modbus/table.h"

#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"

typedef struct {
    Drive *drive;
    const ModbusMap *map;
    uint16_t index_offset;
    unsigned end; /* of the request's registers */
} Walk;

static const ModbusRegister *find_row(const ModbusMap *map, unsigned address) {
    unsigned low = 0, high = map->register_count;
    while (low < high) {
        const unsigned middle = (low + high) / 2;
        if (map->registers[middle].address == address) return &map->registers[middle];
        if (map->registers[middle].address < address)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

static const Object *find_object(const Walk *walk, uint32_t address) {
    return dictionary_row(walk->drive, address + ((uint32_t)walk->index_offset << 8));
}

static bool is_half(const ModbusRegister *row) {
    return row->kind == REGISTER_HIGH_HALF || row->kind == REGISTER_LOW_HALF;
}

/* How many of the request's registers, from this row on, are one access: 1 or 2. */
static unsigned access_length(const Walk *walk, const ModbusRegister *row) {
    const ModbusRegister *next = row + 1;
    const bool pair = is_half(row) && row->address + 1U < walk->end &&
                      next < walk->map->registers + walk->map->register_count && next->address == row->address + 1 &&
                      is_half(next) && next->kind != row->kind && next->object == row->object;
    return pair ? 2 : 1;
}

static Outcome read_number(const Walk *walk, const Object *object, uint32_t *bits) {
    *bits = 0;
    return object ? outcome_of(object, access_read(walk->drive, object, bits)) : OUTCOME_DONE;
}

static uint16_t saturate(const Object *object, uint32_t bits) {
    if (!object || !object_is_signed(object)) return bits > UINT16_MAX ? UINT16_MAX : (uint16_t)bits;
    const int32_t number = (int32_t)bits;
    return (uint16_t)(number > INT16_MAX ? INT16_MAX : number < INT16_MIN ? INT16_MIN : number);
}

static Outcome read_rows(const Walk *walk, const ModbusRegister *row, unsigned length, uint8_t *values) {
    if (row->kind == REGISTER_HOOK) {
        rtu_put(values, walk->map->read(walk->drive, row));
        return OUTCOME_DONE;
    }
    const Object *object = find_object(walk, row->object);
    uint32_t bits = 0;
    Outcome outcome = read_number(walk, object, &bits);
    if (row->kind == REGISTER_WHOLE) rtu_put(values, saturate(object, bits));
    for (unsigned n = 0; n < length && is_half(row); n++)
        rtu_put(REGISTER_AT(values, n), (uint16_t)(row[n].kind == REGISTER_HIGH_HALF ? bits >> 16 : bits));
    if (row->kind == REGISTER_BYTE_PAIR && !outcome.abort) {
        values[0] = (uint8_t)bits;
        outcome = read_number(walk, find_object(walk, row->second_object), &bits);
        values[1] = (uint8_t)bits;
    }
    return outcome;
}

Outcome table_read(Drive *drive, const ModbusMap *map, uint16_t index_offset, Registers registers, uint8_t *values) {
    const Walk walk = {drive, map, index_offset, (unsigned)registers.first + registers.count};
    if (registers.first < map->registers[0].address || walk.end - 1 > map->registers[map->register_count - 1].address)
        return OUTCOME_NO_REGISTER;
    for (unsigned done = 0; done < registers.count;) {
        const ModbusRegister *row = find_row(map, registers.first + done);
        if (!row && !map->gaps_read_zero) return OUTCOME_NO_REGISTER;
        const unsigned length = row ? access_length(&walk, row) : 1;
        const Outcome outcome = row ? read_rows(&walk, row, length, REGISTER_AT(values, done)) : OUTCOME_DONE;
        if (outcome.abort) return outcome;
        done += length;
    }
    return OUTCOME_DONE;
}

static uint32_t number_to_write(const Walk *walk, const ModbusRegister *row, unsigned length, const uint8_t *values) {
    const Object *object = find_object(walk, row->object);
    if (row->kind == REGISTER_WHOLE)
        return object && object_is_signed(object) ? (uint32_t)(int32_t)(int16_t)rtu_get(values) : rtu_get(values);
    uint32_t bits = 0;
    if (length == 1) read_number(walk, object, &bits);
    for (unsigned n = 0; n < length; n++) {
        const unsigned shift = row[n].kind == REGISTER_HIGH_HALF ? 16 : 0;
        bits = (bits & ~((uint32_t)UINT16_MAX << shift)) | (uint32_t)rtu_get(REGISTER_AT(values, n)) << shift;
    }
    return bits;
}

static Outcome write_rows(const Walk *walk, const ModbusRegister *row, unsigned length, const uint8_t *values,
                          bool trial) {
    if (row->read_only || row->kind == REGISTER_BYTE_PAIR) return (Outcome){ABORT_READ_ONLY};
    if (row->kind == REGISTER_HOOK)
        return trial ? OUTCOME_DONE : (Outcome){walk->map->write(walk->drive, row, rtu_get(values))};
    const Object *object = find_object(walk, row->object);
    const uint32_t bits = number_to_write(walk, row, length, values);
    if (!object) return bits ? (Outcome){ABORT_NO_OBJECT, row->object} : OUTCOME_DONE;
    return outcome_of(object,
                      trial ? access_check(walk->drive, object, bits) : access_write(walk->drive, object, bits));
}

static Outcome write_all(const Walk *walk, Registers registers, const uint8_t *values, bool trial) {
    for (unsigned done = 0; done < registers.count;) {
        const ModbusRegister *row = find_row(walk->map, registers.first + done);
        if (!row) return OUTCOME_NO_REGISTER;
        const unsigned length = access_length(walk, row);
        const Outcome outcome = write_rows(walk, row, length, REGISTER_AT(values, done), trial);
        if (outcome.abort) return outcome;
        done += length;
    }
    return OUTCOME_DONE;
}

Outcome table_write(Drive *drive, const ModbusMap *map, uint16_t index_offset, Registers registers,
                    const uint8_t *values) {
    const Walk walk = {drive, map, index_offset, (unsigned)registers.first + registers.count};
    const Outcome outcome = write_all(&walk, registers, values, true);
    return outcome.abort ? outcome : write_all(&walk, registers, values, false);
}
