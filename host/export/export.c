#include "host/export/export.h"

#include "host/export/formats.h"
#include "sim/sii.h"

#include <errno.h>
#include <string.h>

bool export_sii_image(const Model *model, uint8_t *image) {
    if (sii_build(model, image, SII_BYTES) > 0) return true;
    errno = EFBIG;
    return false;
}

static bool export_sii(const Model *model, FILE *out) {
    uint8_t image[SII_BYTES];
    return export_sii_image(model, image) && fwrite(image, sizeof image, 1, out) == 1;
}

const ExportFormat export_formats[] = {
    {"esi", "the EtherCAT device description, in XML", false, export_esi, EXPORT_ETHERCAT},
    {"sii", "the image of the EtherCAT EEPROM", true, export_sii, EXPORT_ETHERCAT},
    {"eds", "the CANopen electronic data sheet", false, export_eds, EXPORT_CANOPEN},
    {"json", "the objects, PDOs and faults, for programs", false, export_json},
    {"markdown", "the reference page of objects, PDOs and faults", false, export_markdown},
    {NULL},
};

const ExportFormat *export_find_format(const char *name) {
    for (const ExportFormat *format = export_formats; format->name; format++)
        if (strcmp(format->name, name) == 0) return format;
    return NULL;
}

const Model *export_subject(const ExportFormat *format, const Model *model) {
    if (format->bus == EXPORT_CANOPEN) return model->canopen ? model : model->on_canopen;
    return format->bus == EXPORT_ETHERCAT && model->canopen ? NULL : model;
}
