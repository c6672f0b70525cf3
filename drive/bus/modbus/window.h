/* The blocks of our map that reach the dictionary: a client selects an object, and then reads or writes it. */
#pragma once

#include "drive/bus/modbus/access.h"

enum { WINDOW_REGISTERS = 4, DESCRIPTION_REGISTERS = 100 };

typedef struct {
    uint16_t index;
    uint8_t sub;
} Window;

/* Each `image` is a whole block, zeroed. */
Outcome window_read(Modbus *modbus, uint8_t *image);
Outcome window_write(Modbus *modbus, Registers registers, const uint8_t *values);
Outcome window_read_data(Modbus *modbus, uint8_t *image);
/* Selecting by the place in the model's table, which is how a client lists it. */
Outcome window_read_row(Modbus *modbus, uint8_t *image);
Outcome window_write_row(Modbus *modbus, Registers registers, const uint8_t *values);
Outcome window_read_description(Modbus *modbus, uint8_t *image);
Outcome window_read_choices(Modbus *modbus, uint8_t *image);
/* Two registers for each row, with no selecting. */
Outcome window_read_rows(Modbus *modbus, Registers registers, uint8_t *values);
