/* The standards' addresses and codes that more than one module names. */
#pragma once

enum {
    DEVICE_TYPE_INDEX = 0x1000,
    DEVICE_NAME_INDEX = 0x1008,
    IDENTITY_INDEX = 0x1018,
    FIRST_VENDOR_INDEX = 0x2000,
    FIRST_PROFILE_INDEX = 0x6000,
    CONTROLWORD_INDEX = 0x6040,
    STATUSWORD_INDEX = 0x6041,
};

enum { IDENTITY_FIELDS = 4 };

/* From one axis's profile objects to the next one's. */
enum { AXIS_INDEX_STEP = 0x800 };

/* What kind of object it is, in SDO information and in an EDS. */
enum { CODE_DOMAIN = 2, CODE_VARIABLE = 7, CODE_ARRAY = 8, CODE_RECORD = 9 };
