/* What the two variants have in common, besides their dictionary. */
#pragma once

#include "drive/control/presets.h"
#include "models/canopen_rows.h"
#include "models/zlac8015d/wheels.h"

/* clang-format off */
/* A code is a flag in one motor's half of 603Fh. */
static const FaultType faults[] = {
    {0x0001, "overvoltage",             CAUSE_OVERVOLTAGE,       FAULT_COAST, ERROR_VOLTAGE},
    {0x0002, "undervoltage",            CAUSE_UNDERVOLTAGE,      FAULT_COAST, ERROR_VOLTAGE},
    {0x0004, "overcurrent",             CAUSE_OVERCURRENT,       FAULT_COAST, ERROR_CURRENT},
    {0x0004, "short circuit",           CAUSE_SHORT_CIRCUIT,     FAULT_COAST, ERROR_CURRENT},
    {0x0008, "overload",                CAUSE_SUSTAINED_CURRENT, FAULT_COAST, ERROR_CURRENT},
    {0x0010, "current deviation",       CAUSE_NONE,              FAULT_COAST, ERROR_CURRENT},
    {0x0020, "following error",         CAUSE_FOLLOWING_ERROR,   FAULT_COAST, ERROR_PROFILE},
    {0x0040, "speed deviation",         CAUSE_NONE,              FAULT_COAST, ERROR_PROFILE},
    {0x0080, "reference voltage error", CAUSE_CURRENT_SENSE,     FAULT_COAST, ERROR_VENDOR},
    {0x0100, "EEPROM error",            CAUSE_STORAGE,           FAULT_COAST, ERROR_VENDOR},
    {0x0200, "Hall error",              CAUSE_HALL_SENSORS,      FAULT_COAST, ERROR_VENDOR},
    {0x0400, "motor too hot",           CAUSE_MOTOR_TOO_HOT,     FAULT_COAST, ERROR_HEAT},
    {0x0800, "encoder error",           CAUSE_ENCODER_LOST,      FAULT_COAST, ERROR_VENDOR},
    {0x0800, "too few encoder lines",   CAUSE_MOTOR_DATA,        FAULT_COAST, ERROR_VENDOR},
    {0x1000, "drive too hot",           CAUSE_TOO_HOT,           FAULT_COAST, ERROR_HEAT},
    {0x2000, "speed command error",     CAUSE_OVERSPEED,         FAULT_COAST, ERROR_PROFILE},
};

/* The manual's list of abort codes lacks the first of each pair. */
static const AbortAlias abort_aliases[] = {
    {ABORT_UNSUPPORTED_ACCESS, 0x06010001}, {ABORT_TOO_LONG, ABORT_SIZE}, {ABORT_TOO_SHORT, ABORT_SIZE},
    {ABORT_PDO_TOO_LONG, ABORT_NOT_MAPPABLE},
};

static const ControlSettings control = {HUB_CONTROL};

#define VENDOR_AND_PRODUCT \
    {0x1018, 1, TYPE_U32, RO, "Vendor id", {0x0100}, SIGNAL_CONSTANT}, \
    {0x1018, 2, TYPE_U32, RO, "Product code", {0x0001}, SIGNAL_CONSTANT}

/* Each is a list of designated initialisers. */
#define COMMON_CANOPEN \
    .node_id_address = NODE_ID, .event_timer_unit_us = 500, .no_node_guarding = true, .remaps_freely = true, \
    .event_types_only = true, .drops_long_rpdos = true, .no_block_transfer = true, .abort_aliases = abort_aliases, \
    .abort_alias_count = COUNT_OF(abort_aliases), .no_protocol_emergencies = true, .addressed = zlac_heard_on_can

#define COMMON_MODEL \
    .vendor = "ZLTECH", .objects = objects, .object_count = COUNT_OF(objects), .axis_count = WHEELS, .faults = faults, \
    .fault_count = COUNT_OF(faults), .control = &control, .canopen = &canopen, .modbus = &zlac_modbus_map, \
    .ratings = {.rated_current_arms = 15 / SQRT_2, .overcurrent_a = 70, .overvoltage_v = 68, .undervoltage_v = 18, \
                .too_hot_c = 80, .too_cold_c = -100}, \
    .kit = {.motor = HUB_MOTOR, .encoder_counts = ENCODER_COUNTS, .supply_v = 24, .supply_is_battery = true, \
            .link_capacitance_f = 1000e-6F, .current_range_a = 80, .input_count = 2, .output_count = 4}, \
    .hooks.read = zlac_read, .hooks.write = zlac_write, .hooks.apply = zlac_apply, .hooks.command = zlac_command, \
    .hooks.poll = zlac_poll, .hooks.statusword = zlac_statusword
/* clang-format on */
