#include "sim/sii.h"

#include "drive/bus/ethercat/chip.h"
#include "drive/bus/ethercat/foe.h"
#include "drive/dictionary/indexes.h"
#include "sim/esc/esc.h"

#include <string.h>

/* Addresses in the header, in words. */
enum {
    WORD_ALIAS = 0x04,
    WORD_CHECKSUM = 0x07,
    WORD_BOOT_MAILBOX = SII_BOOT_MAILBOX_AT / 2,
    WORD_STANDARD_MAILBOX = 0x18,
    WORD_EEPROM_SIZE = 0x3E,
};

enum { PDI_SPI = 0x80, SYNC0_AS_OUTPUT = 1 << 10, SYNC_PULSE_10NS = 100 };
enum { PROTOCOL_COE = 1 << 2, PROTOCOL_FOE = 1 << 3 };
enum { SII_VERSION = 1, BYTES_PER_KIBIT = 128, MAX_STRINGS = 255, MAX_STRING_BYTES = 255 };
enum { CATEGORY_HEADER_BYTES = 4, GENERAL_BYTES = 32, TWO_MII_PORTS = 0x0011 };
enum { FMMU_UNUSED, FMMU_FOR_OUTPUTS, FMMU_FOR_INPUTS, FMMU_FOR_MAILBOX_STATE };
enum { NOT_ASSIGNED = 0xFF };
enum { CLOCK_MODE_RESERVED_BYTES = 5 };

/* SOEM shows the first string as the name, whatever the General category says. */
enum { STRING_TYPE = 1, STRING_GROUP };

/* What is left out, step by step, until the image fits. */
typedef enum { WITH_ALL, WITHOUT_PDO_NAMES, WITHOUT_SPARE_PDOS, WITHOUT_PDOS } Thrift;

typedef struct {
    const Model *model;
    EthercatExtras extras;
    uint8_t *image;
    size_t size, used; /* `used` counts on past the end */
    const char *strings[MAX_STRINGS];
    unsigned string_count;
    Thrift thrift;
} Builder;

static void put(Builder *builder, uint32_t value, unsigned bytes) {
    for (unsigned byte = 0; byte < bytes; byte++, builder->used++)
        if (builder->used < builder->size) builder->image[builder->used] = (uint8_t)(value >> 8 * byte);
}

static void zero_until(Builder *builder, size_t offset) {
    while (builder->used < offset)
        put(builder, 0, 1);
}

/* Returns where the category's data starts. */
static size_t open_category(Builder *builder, unsigned type) {
    put(builder, type, 2);
    put(builder, 0, 2);
    return builder->used;
}

static void close_category(Builder *builder, size_t start) {
    const size_t words = (builder->used - start + 1) / 2;
    if (words == 0) { /* some masters take an empty category for a damaged one */
        builder->used -= CATEGORY_HEADER_BYTES;
        return;
    }
    zero_until(builder, start + 2 * words);
    builder->used = start - 2;
    put(builder, (uint32_t)words, 2);
    builder->used += 2 * words;
}

uint32_t model_initial(const Model *model, unsigned index, unsigned sub) {
    const Object *object = dictionary_find(model, (uint16_t)index, (uint8_t)sub);
    return object ? object->initial.u : 0;
}

static bool is_writable(const Model *model, unsigned index) {
    const Object *object = dictionary_find(model, (uint16_t)index, 0);
    return object && (object->flags & OBJECT_WRITE);
}

EthercatExtras sii_extras(const Model *model) {
    /* The master chooses the cycle: a factor of 1 makes SYNC0 follow it. */
    static const ClockMode clock_modes[] = {{"FreeRun"}, {"DC", (SYNC_UNIT_ON | SYNC0_ON) << 8, .sync0_factor = 1}};
    if (model->ethercat.extras) return *model->ethercat.extras;
    const Object *row = dictionary_find(model, DEVICE_NAME_INDEX, 0);
    const char *name = row && object_text(row) ? object_text(row) : model->name;
    return (EthercatExtras){
        .type = name,
        .name = name,
        .group = "Drives",
        .sm_numbers = {SM_MAILBOX_OUT, SM_MAILBOX_IN, SM_OUTPUTS, SM_INPUTS},
        .sm_controls = {SM_MODE_MAILBOX | SM_MASTER_WRITES | SM_PDI_EVENT, SM_MODE_MAILBOX | SM_PDI_EVENT,
                        SM_MASTER_WRITES | SM_FEEDS_WATCHDOG | SM_PDI_EVENT, SM_MASTER_READS | SM_PDI_EVENT},
        .coe = COE_HAS_SDO | COE_HAS_INFO | COE_HAS_COMPLETE_ACCESS |
               (is_writable(model, PDO_ASSIGNMENTS) ? COE_HAS_ASSIGN : 0) |
               (is_writable(model, PDO_RECEIVE_MAPPINGS) ? COE_HAS_MAP : 0),
        .clock_modes = clock_modes,
        .clock_mode_count = COUNT_OF(clock_modes),
    };
}

void sii_set_alias(uint8_t *image, uint16_t alias) {
    put_u16(image + 2 * (size_t)WORD_ALIAS, alias);
    put_u16(image + 2 * (size_t)WORD_CHECKSUM, esc_sii_checksum(image));
}

static void put_mailboxes(Builder *builder) {
    const EthercatLayout *layout = &builder->model->ethercat;
    put(builder, layout->mailbox_out_address, 2);
    put(builder, layout->mailbox_bytes, 2);
    put(builder, layout->mailbox_in_address, 2);
    put(builder, layout->mailbox_bytes, 2);
}

static void put_header(Builder *builder) {
    const bool has_foe = foe_is_offered(builder->model);
    put(builder, PDI_SPI, 2);
    put(builder, SYNC0_AS_OUTPUT | PDI_SYNC0_EVENT, 2);
    put(builder, SYNC_PULSE_10NS, 2);
    zero_until(builder, 2 * (size_t)WORD_CHECKSUM);
    put(builder, builder->used <= builder->size ? esc_sii_checksum(builder->image) : 0, 2);
    for (unsigned sub = 1; sub <= IDENTITY_FIELDS; sub++)
        put(builder, model_initial(builder->model, IDENTITY_INDEX, sub), 4);

    zero_until(builder, 2 * (size_t)WORD_BOOT_MAILBOX);
    if (has_foe) put_mailboxes(builder);
    zero_until(builder, 2 * (size_t)WORD_STANDARD_MAILBOX);
    put_mailboxes(builder);
    put(builder, (builder->extras.coe ? PROTOCOL_COE : 0U) | (has_foe ? PROTOCOL_FOE : 0U), 2);

    zero_until(builder, 2 * (size_t)WORD_EEPROM_SIZE);
    put(builder, (uint32_t)(builder->size / BYTES_PER_KIBIT - 1), 2);
    put(builder, SII_VERSION, 2);
}

/* Adds the string if it is new. 0 stands for no string. */
static unsigned string_number(Builder *builder, const char *text) {
    if (!text) return 0;
    for (unsigned at = 0; at < builder->string_count; at++)
        if (strcmp(builder->strings[at], text) == 0) return at + 1;
    if (builder->string_count == MAX_STRINGS) return 0;
    builder->strings[builder->string_count++] = text;
    return builder->string_count;
}

static void put_strings(Builder *builder) {
    const size_t start = open_category(builder, SII_CATEGORY_STRINGS);
    put(builder, builder->string_count, 1);
    for (unsigned at = 0; at < builder->string_count; at++) {
        const char *text = builder->strings[at];
        const size_t length = strlen(text) < MAX_STRING_BYTES ? strlen(text) : MAX_STRING_BYTES;
        put(builder, (uint32_t)length, 1);
        for (size_t letter = 0; letter < length; letter++)
            put(builder, (uint8_t)text[letter], 1);
    }
    close_category(builder, start);
}

static void put_general(Builder *builder) {
    const Model *model = builder->model;
    const size_t start = open_category(builder, SII_CATEGORY_GENERAL);
    put(builder, STRING_GROUP, 1);
    put(builder, 0, 1);           /* no picture */
    put(builder, STRING_TYPE, 1); /* as the order number */
    put(builder, string_number(builder, builder->extras.name), 1);
    put(builder, 0, 1);
    put(builder, builder->extras.coe, 1);
    put(builder, foe_is_offered(model), 1);
    put(builder, 0, 2); /* no EoE or SoE */
    put(builder, model->axis_count, 1);
    put(builder, 0, 4); /* no flags, and no current from the E-bus */
    put(builder, STRING_GROUP, 2);
    put(builder, TWO_MII_PORTS, 2);
    zero_until(builder, start + GENERAL_BYTES);
    close_category(builder, start);
}

static void put_fmmus(Builder *builder) {
    const size_t start = open_category(builder, SII_CATEGORY_FMMUS);
    for (unsigned use = FMMU_FOR_OUTPUTS; use <= builder->model->ethercat.fmmu_count; use++)
        put(builder, use <= FMMU_FOR_MAILBOX_STATE ? use : FMMU_UNUSED, 1);
    close_category(builder, start);
}

bool pdo_assigned_at_power_up(const Model *model, uint16_t index, PdoDirection direction) {
    for (unsigned sub = 1; sub <= model_initial(model, PDO_ASSIGNMENTS + direction, 0); sub++)
        if (model_initial(model, PDO_ASSIGNMENTS + direction, sub) == index) return true;
    return false;
}

static unsigned assigned_bytes(const Model *model, PdoDirection direction) {
    unsigned bits = 0;
    for (unsigned slot = 1; slot <= model_initial(model, PDO_ASSIGNMENTS + direction, 0); slot++) {
        const unsigned index = model_initial(model, PDO_ASSIGNMENTS + direction, slot);
        for (unsigned sub = 1; sub <= model_initial(model, index, 0); sub++)
            bits += pdo_entry(model_initial(model, index, sub)).bits;
    }
    return (bits + 7) / 8;
}

static void put_sync_manager(Builder *builder, SyncManagerUse use) {
    const EthercatLayout *layout = &builder->model->ethercat;
    const uint16_t addresses[SM_USES] = {layout->mailbox_out_address, layout->mailbox_in_address,
                                         layout->outputs_address, layout->inputs_address};
    const unsigned bytes =
        use < SM_OUTPUTS ? layout->mailbox_bytes : assigned_bytes(builder->model, (PdoDirection)(use - SM_OUTPUTS));
    if (addresses[use] == 0) return; /* those that the device lacks have the last numbers */
    put(builder, addresses[use], 2);
    put(builder, bytes, 2);
    put(builder, builder->extras.sm_controls[use], 2);
    put(builder, bytes > 0 ? SM_ENABLED : 0, 1);
    put(builder, use + 1, 1);
}

static void put_sync_managers(Builder *builder) {
    const size_t start = open_category(builder, SII_CATEGORY_SYNC_MANAGERS);
    for (unsigned number = 0; number < SM_USES; number++)
        for (unsigned use = 0; use < SM_USES; use++)
            if (builder->extras.sm_numbers[use] == number) put_sync_manager(builder, (SyncManagerUse)use);
    close_category(builder, start);
}

static unsigned pdo_name(Builder *builder, const Object *row) {
    return row && builder->thrift == WITH_ALL ? string_number(builder, row->name) : 0;
}

static void put_pdo(Builder *builder, const Object *group, PdoDirection direction) {
    const Model *model = builder->model;
    const bool assigned = pdo_assigned_at_power_up(model, group->index, direction);
    if (builder->thrift >= (assigned ? WITHOUT_PDOS : WITHOUT_SPARE_PDOS)) return;
    put(builder, group->index, 2);
    put(builder, group->initial.u, 1);
    put(builder, assigned ? builder->extras.sm_numbers[SM_OUTPUTS + direction] : NOT_ASSIGNED, 1);
    put(builder, 0, 1); /* no clock mode of its own */
    put(builder, pdo_name(builder, group), 1);
    put(builder, 0, 2);
    for (unsigned sub = 1; sub <= group->initial.u; sub++) {
        const PdoEntry entry = pdo_entry(model_initial(model, group->index, sub));
        const Object *mapped = dictionary_find(model, entry.index, entry.sub);
        put(builder, entry.index, 2);
        put(builder, entry.sub, 1);
        put(builder, pdo_name(builder, mapped), 1);
        put(builder, mapped ? mapped->type : 0, 1);
        put(builder, entry.bits, 1);
        put(builder, 0, 2);
    }
}

static void put_pdos(Builder *builder, PdoDirection direction) {
    const Model *model = builder->model;
    const size_t start = open_category(builder, direction == PDO_RECEIVE ? SII_CATEGORY_RX_PDOS : SII_CATEGORY_TX_PDOS);
    for (const Object *row = model->objects; row < model->objects + model->object_count; row++)
        if (row->sub == 0 && pdo_is_mapping(row->index, direction)) put_pdo(builder, row, direction);
    close_category(builder, start);
}

static void put_clocks(Builder *builder) {
    const size_t start = open_category(builder, SII_CATEGORY_CLOCKS);
    for (unsigned n = 0; n < builder->extras.clock_mode_count; n++) {
        const ClockMode *mode = &builder->extras.clock_modes[n];
        put(builder, mode->sync0_cycle_ns, 4);
        put(builder, (uint32_t)mode->sync0_shift_ns, 4);
        put(builder, (uint32_t)mode->sync1_shift_ns, 4);
        put(builder, (uint32_t)mode->sync1_factor, 2);
        put(builder, mode->activation, 2);
        put(builder, (uint32_t)mode->sync0_factor, 2);
        put(builder, string_number(builder, mode->name), 1);
        zero_until(builder, builder->used + CLOCK_MODE_RESERVED_BYTES);
    }
    close_category(builder, start);
}

static void put_image(Builder *builder) {
    memset(builder->image, UINT8_MAX, builder->size);
    builder->used = 0;
    put_header(builder);
    put_strings(builder);
    put_general(builder);
    put_fmmus(builder);
    put_sync_managers(builder);
    put_pdos(builder, PDO_TRANSMIT);
    put_pdos(builder, PDO_RECEIVE);
    put_clocks(builder);
    put(builder, SII_CATEGORY_END, 2);
}

static size_t build(const Model *model, uint8_t *image, size_t size, Thrift thrift) {
    const EthercatExtras extras = sii_extras(model);
    Builder builder = {.model = model,
                       .extras = extras,
                       .size = size,
                       .strings = {extras.type, extras.group},
                       .string_count = STRING_GROUP,
                       .thrift = thrift};
    builder.image = image;
    for (unsigned n = 0; n < extras.clock_mode_count; n++)
        string_number(&builder, extras.clock_modes[n].name);
    /* The strings come first in the image, so one pass collects them and a second writes them. */
    put_image(&builder);
    put_image(&builder);
    return builder.used <= size ? builder.used : 0;
}

size_t sii_build(const Model *model, uint8_t *image, size_t size) {
    /* A master can ask a vendor's device with a mailbox for its PDOs. */
    const EthercatExtras *extras = model->ethercat.extras;
    const Thrift last = !extras ? WITHOUT_PDO_NAMES : extras->coe ? WITHOUT_PDOS : WITHOUT_SPARE_PDOS;
    size_t used = 0;
    for (unsigned thrift = WITH_ALL; thrift <= last && used == 0; thrift++)
        used = build(model, image, size, (Thrift)thrift);
    return used;
}
