/* What the mailbox and the protocols above it pass to each other. */
#pragma once

#include <stdint.h>

/* A model's mailbox may be larger than MAILBOX_MAX_BYTES; its messages are not. */
enum { MAILBOX_HEADER_BYTES = 6, MAILBOX_MAX_BYTES = 256 };

typedef enum { MAILBOX_TYPE_ERROR = 0, MAILBOX_TYPE_COE = 3, MAILBOX_TYPE_FOE = 4 } MailboxType;

/* The details of an error reply, from ETG.1000.4. */
typedef enum {
    MAILBOX_FINE = 0,
    MAILBOX_UNSUPPORTED_PROTOCOL = 2,
    MAILBOX_INVALID_CHANNEL = 3,
    MAILBOX_UNSUPPORTED_SERVICE = 4,
    MAILBOX_TOO_SHORT = 6,
    MAILBOX_NO_MEMORY = 7,
    MAILBOX_INVALID_SIZE = 8,
} MailboxError;

/* Both leave out the mailbox header. */
typedef struct {
    const uint8_t *data;
    uint16_t size;
} Request;

typedef struct {
    uint8_t *data; /* zeroed */
    uint16_t room;
    uint16_t size; /* stays 0 if there is no reply */
} Reply;
