/* The part of an ESI file that describes the objects. */
#pragma once

#include "drive/model.h"
#include "host/export/xml.h"

typedef struct {
    char text[24];
} EsiTypeName;

/* UINT, STRING(12) and so on. */
EsiTypeName esi_type_name(const Object *object);
void esi_write_dictionary(Xml *xml, const Model *model);
