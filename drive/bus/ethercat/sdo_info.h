/* SDO information: lists of objects, and descriptions of objects and entries. Messages start after the CoE header. */
#pragma once

#include "drive/bus/ethercat/message.h"
#include "drive/model.h"

/* A list that is on its way out. */
typedef struct {
    uint16_t required_flags; /* an object is listed if one of its rows has them all */
    uint16_t next_row;
    uint16_t fragments_left;
} ObjectListing;

MailboxError sdo_info_serve(ObjectListing *listing, const Drive *drive, Request request, Reply *reply);
void sdo_info_next_fragment(ObjectListing *listing, const Model *model, Reply *reply);
