/* Everything that makes one drive differ from another. The core reads this, and never asks which model it is. */
#pragma once

#include "drive/dictionary/object.h"
#include "drive/profile/traits.h"
#include "drive/protect/protect.h"

typedef struct Drive Drive;

typedef enum {
    FAULT_COAST,   /* the bridge goes off at once */
    FAULT_STOP,    /* the motor is first stopped as the fault reaction option says */
    FAULT_WARNING, /* shown while the cause stands; the axis runs on */
} FaultSeverity;

typedef struct {
    uint32_t code;
    const char *name;
    uint8_t cause;          /* FaultCause */
    uint8_t severity;       /* FaultSeverity */
    uint8_t error_register; /* the bits of 1001h besides bit 0 */
    bool needs_restart;     /* a fault reset does not clear it */
    bool clears_itself;     /* no reset is needed once the cause has gone */
} FaultType;

/* The identity is in the objects 1008h and 1018h. */
typedef struct {
    uint16_t mailbox_out_address, mailbox_in_address, mailbox_bytes; /* 0 bytes for no mailbox */
    uint16_t outputs_address, inputs_address;
    uint16_t max_process_bytes; /* each way */
    uint8_t fmmu_count;
    const uint32_t *sync0_cycles_ns; /* the only periods that a strict drive takes; NULL for any in the range */
    uint8_t sync0_cycle_count;
    uint32_t min_cycle_ns, max_cycle_ns;
    const struct EthercatExtras *extras; /* NULL for a built-in model */
} EthercatLayout;

/* The hardware that the model comes with, for whoever simulates it. The firmware does not read this. */
typedef struct {
    const char *motor;       /* the plant's name for it */
    uint32_t encoder_counts; /* 0 for no encoder */
    bool encoder_absolute;
    float supply_v;
    bool supply_is_battery; /* it takes back the energy of braking */
    float link_capacitance_f;
    float brake_resistor_ohm; /* 0 for none */
    float current_range_a;    /* the sensors read this much either way */
    uint8_t input_count, output_count;
    uint8_t input_wiring[MAX_INPUTS]; /* each input's default InputFunction */
} Kit;

typedef enum { LED_OFF, LED_ON, LED_SLOW, LED_FAST, LED_FLASHES } LedPattern;

typedef struct {
    const char *name;
    uint8_t pattern; /* LedPattern */
    uint8_t flashes; /* in each group, for LED_FLASHES */
} Led;

enum { MAX_LEDS = 8 };

/* What a table cannot say. Any may be NULL. All run in the background, under the lock unless marked. */
typedef struct {
    /* Objects bound to SIGNAL_MODEL. `write` runs without the lock, after the row's own checks; if it agrees, the value
     * is stored. */
    ObjectValue (*read)(Drive *drive, const Object *object);
    Abort (*write)(Drive *drive, const Object *object, ObjectValue value);
    /* An object bound to SIGNAL_MODEL_SETTING has a new value, from any source. Also for each of them at power-up. */
    void (*apply)(Drive *drive, const Object *object);
    /* Just before an axis acts on its commands: after each change, and in the interrupt every millisecond. */
    void (*command)(Drive *drive, unsigned axis);
    /* May refuse SDO access to any object. Runs without the lock. */
    Abort (*guard)(const Drive *drive, const Object *object, bool writing);
    /* After the objects have their power-up values. */
    void (*start)(Drive *drive);
    /* With every drive_poll, without the lock. */
    void (*poll)(Drive *drive);
    /* The model's own LEDs, besides the bus's. Returns how many there are. */
    unsigned (*leds)(const Drive *drive, Led leds[MAX_LEDS]);
    /* Changes the standard statusword into the model's. */
    uint16_t (*statusword)(const Drive *drive, unsigned axis, uint16_t standard);
} ModelHooks;

typedef struct Model {
    const char *name;    /* on the command line */
    const char *summary; /* one line */
    const char *vendor;
    const Object *objects; /* sorted by address */
    uint16_t object_count;
    /* Rows after those, in any order, which no bus shows: the settings that a vendor's file has no object for. */
    uint16_t hidden_count;
    uint32_t extra_bytes;    /* see dictionary/extras.h */
    uint8_t axis_count;      /* 0 for a coupler or an I/O terminal */
    const FaultType *faults; /* at most 64 */
    uint8_t fault_count;
    StageRatings ratings;
    ProfileTraits profile;
    const ControlSettings *control; /* for what no object sets; may be NULL */
    EthercatLayout ethercat;
    const struct CanopenTraits *canopen; /* NULL for a drive on EtherCAT */
    const struct Model *on_canopen;      /* the same drive with the other bus, if it has both */
    const struct ModbusMap *modbus;      /* NULL for our own map */
    const struct FileTraits *files;      /* NULL if it takes no configuration or firmware files */
    Kit kit;
    ModelHooks hooks;
} Model;

static inline unsigned model_row_count(const Model *model) {
    return (unsigned)model->object_count + model->hidden_count;
}
