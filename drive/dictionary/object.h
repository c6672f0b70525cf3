/* One row of a model's object table. The same rows give SDO access, PDOs, the SII, exported files and the docs. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Numbered as in CiA 301 and ETG.1000.6. Unless the row is wide, a string is read-only, and what is written fits 32
 * bits. */
typedef enum {
    TYPE_BOOL = 0x01,
    TYPE_I8 = 0x02,
    TYPE_I16 = 0x03,
    TYPE_I32 = 0x04,
    TYPE_U8 = 0x05,
    TYPE_U16 = 0x06,
    TYPE_U32 = 0x07,
    TYPE_F32 = 0x08,
    TYPE_STRING = 0x09,
    TYPE_OCTETS = 0x0A,
    TYPE_UNICODE = 0x0B,
    TYPE_DOMAIN = 0x0F,
    TYPE_I24 = 0x10,
    TYPE_F64 = 0x11,
    TYPE_I40 = 0x12,
    TYPE_I48 = 0x13,
    TYPE_I56 = 0x14,
    TYPE_I64 = 0x15,
    TYPE_U24 = 0x16,
    TYPE_U40 = 0x18,
    TYPE_U48 = 0x19,
    TYPE_U56 = 0x1A,
    TYPE_U64 = 0x1B,
    TYPE_BIT1 = 0x30, /* and so on, up to... */
    TYPE_BIT8 = 0x37,
} ObjectType;

typedef enum {
    OBJECT_READ = 1 << 0,
    OBJECT_WRITE = 1 << 1,
    OBJECT_RX = 1 << 2,            /* may be mapped into an RxPDO */
    OBJECT_TX = 1 << 3,            /* may be mapped into a TxPDO */
    OBJECT_SAVED = 1 << 4,         /* a save stores it */
    OBJECT_AT_RESTART = 1 << 5,    /* a written value acts only after a save and a restart */
    OBJECT_WHEN_DISABLED = 1 << 6, /* writes are refused while the motor is driven */
    OBJECT_GROUP = 1 << 7,         /* sub-index 0 of an array or record; its name is the whole object's */
    OBJECT_ASSUMED = 1 << 8,       /* the manual does not give its default, type or unit */
    OBJECT_PINNED = 1 << 9,        /* the user chose `initial`; see DriveSetup */
    /* The rest are for models made from vendors' files. */
    OBJECT_WIDE = 1 << 10,       /* stored-only, at the offset `initial` of the extra memory */
    OBJECT_ANY_WIDTH = 1 << 11,  /* a PDO may map more or fewer bits than its type has */
    OBJECT_SETTABLE = 1 << 12,   /* stored-only process data, which the host may set although the bus cannot */
    OBJECT_NO_DEFAULT = 1 << 13, /* it starts at 0 because the file gives no value */
} ObjectFlag;

/* For what a model has by the hundred. */
#define COMPACT __attribute__((packed, aligned(2)))

/* Narrow signed types are held sign-extended. */
typedef union {
    uint32_t u;
    int32_t i;
    float f;
} ObjectValue;

/* What one count of an object is a multiple of. */
typedef enum {
    BASE_CORE,           /* the signal's own unit */
    BASE_USER,           /* a position unit after gearing, or one a second, or a second squared or cubed */
    BASE_ENCODER,        /* an encoder count */
    BASE_RATED_TORQUE,   /* the motor's rated torque */
    BASE_RATED_CURRENT,  /* the peak of the motor's rated current */
    BASE_CHOICE,         /* `choices` translates the value; others are refused */
    BASE_CHOICE_OR_FIRST /* others are accepted, and act like the first choice */
} UnitBase;

typedef struct {
    int16_t value; /* in the object */
    int16_t core;  /* in the signal */
} Choice;

typedef struct COMPACT {
    const char *symbol; /* for people, such as "0.1 A" */
    uint8_t base;       /* UnitBase */
    float scale;        /* of the base, for one count */
    const Choice *choices;
    uint8_t choice_count;
} Unit;

typedef struct {
    ObjectValue min, max;
} ObjectRange;

typedef struct {
    uint16_t bytes;
    char initial[]; /* laid out as extras.h says */
} WideValue;

typedef struct COMPACT {
    uint16_t index;
    uint8_t sub;
    uint8_t type;   /* ObjectType */
    uint16_t flags; /* ObjectFlag bits */
    const char *name;
    ObjectValue initial;
    uint16_t signal;              /* Signal; SIGNAL_NONE marks the object as stored-only */
    const Unit *unit;             /* NULL where the value passes unchanged */
    union {                       /* read them by object_range, object_text and object_size */
        const ObjectRange *range; /* a number's; NULL for the type's whole range */
        const char *text;         /* a string's value */
        const WideValue *wide;    /* of any row with OBJECT_WIDE */
    };
    uint8_t element; /* of a signal that is an array */
    uint8_t axis;    /* counts from 0 */
} Object;

/* SDO abort codes of CiA 301 and ETG.1000.6. */
typedef enum {
    ABORT_NONE = 0,
    ABORT_TOGGLE = 0x05030000,
    ABORT_TIMEOUT = 0x05040000,
    ABORT_COMMAND = 0x05040001,
    ABORT_OUT_OF_MEMORY = 0x05040005,
    ABORT_UNSUPPORTED_ACCESS = 0x06010000,
    ABORT_WRITE_ONLY = 0x06010001,
    ABORT_READ_ONLY = 0x06010002,
    ABORT_COUNT_NOT_ZERO = 0x06010003,
    ABORT_NO_COMPLETE_ACCESS = 0x06010004,
    ABORT_NO_OBJECT = 0x06020000,
    ABORT_NOT_MAPPABLE = 0x06040041,
    ABORT_PDO_TOO_LONG = 0x06040042,
    ABORT_INCOMPATIBLE = 0x06040043,
    ABORT_HARDWARE = 0x06060000,
    ABORT_SIZE = 0x06070010,
    ABORT_TOO_LONG = 0x06070012,
    ABORT_TOO_SHORT = 0x06070013,
    ABORT_NO_SUB_INDEX = 0x06090011,
    ABORT_VALUE = 0x06090030,
    ABORT_TOO_HIGH = 0x06090031,
    ABORT_TOO_LOW = 0x06090032,
    ABORT_GENERAL = 0x08000000,
    ABORT_NOT_STORED = 0x08000020,
    ABORT_LOCAL_CONTROL = 0x08000021,
    ABORT_DEVICE_STATE = 0x08000022,
} Abort;

static inline uint32_t object_address(const Object *object) {
    return (uint32_t)object->index << 8 | object->sub;
}

/* 0 for strings and the like. */
unsigned type_bits(unsigned type);
/* The bits that it takes in a PDO or a description. */
uint32_t object_bits(const Object *object);
/* Extends the sign of a narrow type. */
ObjectValue object_from_bits(const Object *object, uint32_t bits);
/* Bytes in an SDO transfer. A string has no terminator. */
uint32_t object_size(const Object *object);
bool object_is_signed(const Object *object);
/* The default of a string or a wide row; NULL for others. */
const char *object_text(const Object *object);
/* Both ends are 0 if it has none. */
ObjectRange object_range(const Object *object);
bool object_has_range(const Object *object);
/* How many values its unit lists as the only ones that it takes; 0 if it is not limited to a list. */
unsigned object_choice_count(const Object *object);
bool object_is_stored_only(const Object *object);
/* True if the value comes from the running drive, so that `initial` means nothing. */
bool object_is_measured(const Object *object);
/* Checks a value against the row alone: its type, range and choices. */
Abort object_check_value(const Object *object, ObjectValue value);
