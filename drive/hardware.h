/* The whole seam between the firmware and a board, real or simulated.
 *
 * There are two contexts. The *interrupt* is drive_tick, 16,000 times a second. Everything else is the *background*:
 * one thread, which the interrupt may pre-empt anywhere except between `lock` and `unlock`. */
#pragma once

#include "drive/base/position.h"
#include "drive/control/nameplate.h"
#include "drive/event.h"

#include <stdbool.h>
#include <stdint.h>

enum { TICK_HZ = 16000, TICK_NS = 62500, TICKS_PER_MS = 16 };
#define TICK_S 62.5e-6F

enum { MAX_AXES = 8, MAX_INPUTS = 8, MAX_OUTPUTS = 8 };

/* What the board's own circuits report. */
typedef enum {
    ALARM_SHORT_CIRCUIT = 1 << 0, /* the link's overcurrent comparator fired */
    ALARM_MAINS_PHASE = 1 << 1,
    ALARM_ENCODER_LOST = 1 << 2,  /* no reply: `encoder` repeats its last value */
    ALARM_ENCODER_NOISE = 1 << 3, /* a reply with a bad checksum: likewise */
    ALARM_ENCODER_BATTERY_LOW = 1 << 4,
    ALARM_ENCODER_INTERNAL = 1 << 5, /* latched in the encoder, as when it loses its turn count */
} Alarm;

/* One axis's sensors at the instant of a tick. */
typedef struct {
    /* Quantised. An absolute encoder's whole turn is the index mark, and the rotor's d axis is on phase U there. An
     * incremental one reads 0 at power-up and has no index. */
    Position encoder;
    float phase_current_a[2]; /* into phases U and V, or a stepper's coils A and B */
    float link_v;
    float temperature_c;      /* of the power stage */
    uint8_t address_switches; /* as a number; only the first axis has them */
    float motor_temperature_c;
    uint8_t halls;  /* bit n is set for the half electrical turn that starts with the d axis on phase n; 0 if none */
    uint8_t alarms; /* Alarm bits */
    uint8_t inputs; /* bit n: input n+1 conducts */
    uint8_t inputs_wired; /* those with a switch connected; a board that cannot tell sets them all */
    /* Capture unit: the inputs that had an edge since the last tick, and how long before this one. */
    uint8_t rising_edges, falling_edges;
    uint16_t rising_age_ns[MAX_INPUTS], falling_age_ns[MAX_INPUTS];
    /* Options. The counters read 0 at power-up, count both ways and wrap. */
    bool load_encoder_present; /* a second encoder's lines are driven */
    bool load_encoder_index;   /* its index mark passed since the last tick */
    uint32_t load_encoder, pulse_count;
    float analogue_v;
} AxisSamples;

typedef enum {
    BRIDGE_OFF,
    BRIDGE_SWITCHING,
    BRIDGE_SHORTED, /* the windings are joined, which brakes the motor */
} BridgeState;

typedef enum { ENCODER_CLEAR_ALARM = 1 << 0, ENCODER_CLEAR_TURNS = 1 << 1 } EncoderCommand;

/* One axis's actuators. Duties are loaded at the next tick, and act for the period after it. */
typedef struct {
    float duty[3];           /* 0 to 1 for phases U, V and W. A stepper has two, and 0.5 is no voltage */
    uint8_t bridge;          /* BridgeState */
    uint8_t outputs;         /* bit n: output n+1 conducts */
    uint8_t encoder_command; /* EncoderCommand bits, for one tick */
    bool brake_released;     /* current flows in the holding brake's coil */
    bool chopper_on;         /* the brake resistor is across the link */
    /* Option. A quadrature generator puts out edges until it has reached this count, which wraps. */
    bool divider_index;
    uint32_t divider_count;
} AxisOutputs;

/* NOR flash: erasing sets a sector to 0xFF, and programming writes whole erased words. */
enum { FLASH_WORD_BYTES = 8, FLASH_SECTOR_BYTES = 4096 };

typedef struct {
    uint32_t id;
    bool extended, remote;
    uint8_t size;
    uint8_t data[8];
} CanFrame;

/* A board leaves out the calls of buses that it does not have. */
typedef struct {
    void *context; /* the first argument of every call */

    /* Background. Holds off the interrupt for a few microseconds; the calls do not nest. */
    void (*lock)(void *context);
    void (*unlock)(void *context);

    /* Either context, so it must not block. */
    void (*report)(void *context, const Event *event);

    /* Background. The EtherCAT chip's registers and memory, through its process data interface. */
    void (*esc_read)(void *context, uint16_t address, uint8_t *data, uint16_t size);
    void (*esc_write)(void *context, uint16_t address, const uint8_t *data, uint16_t size);

    /* Background. The board queues frames both ways; false means that the queue is full, or empty. */
    bool (*can_send)(void *context, const CanFrame *frame);
    bool (*can_receive)(void *context, CanFrame *frame);

    /* Background. The RS-485 port, through the board's buffers. Receiving returns how many bytes there were. */
    void (*serial_send)(void *context, const uint8_t *data, uint16_t size);
    uint16_t (*serial_receive)(void *context, uint8_t *data, uint16_t capacity);

    /* At power-up; may be NULL. Reads an axis's encoder's memory. False means that it holds no motor data. */
    bool (*read_nameplate)(void *context, unsigned axis, Nameplate *plate);

    /* Background. Addresses count from the start of the drive's own area. False means that the flash failed. */
    void (*flash_read)(void *context, uint32_t address, uint8_t *data, uint32_t size);
    bool (*flash_program)(void *context, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]);
    bool (*flash_erase)(void *context, uint32_t sector_address);
} Hardware;
