/* A vendor's chip as our stack expects one. A terminal's sync managers have other numbers than a drive's, and firmware
 * that polls asks for no event from them. */
#pragma once

#include "drive/dictionary/extras.h"
#include "sim/esc/esc.h"

/* In place of esc_pdi_read and esc_pdi_write. No access may span two sync managers' registers. */
void chip_wiring_read(Esc *esc, const EthercatExtras *extras, uint16_t address, uint8_t *data, uint16_t size);
void chip_wiring_write(Esc *esc, const EthercatExtras *extras, uint16_t address, const uint8_t *data, uint16_t size);
