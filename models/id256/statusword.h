#pragma once

#include "drive/model.h"

uint16_t id256_statusword(const Drive *drive, unsigned axis_number, uint16_t standard);
