/* The points on which real drives depart from CiA 301. All zero is by the book.
 *
 * The object table says the rest. The stack acts on the rows from 1005h to 1BFFh that are bound to SIGNAL_BUS_SETTING,
 * SIGNAL_COB_ID or SIGNAL_PDO_MAPPING (models/canopen_rows.h makes them). A service whose rows are missing or
 * stored-only is off, or keeps its predefined COB-ID. */
#pragma once

#include "drive/bus/link.h"
#include "drive/dictionary/object.h"

typedef struct {
    uint32_t standard, sent; /* Abort codes */
} AbortAlias;

typedef struct CanopenTraits {
    /* Index << 8 | sub-index of a SIGNAL_BUS_SETTING row that holds the node id, which acts at the next reset; 0 for
     * none. Give the row the initial value 0, which stands for the board's id. If its range leaves 0 out, it reads as
     * the board's id instead. */
    uint32_t node_id_address;
    uint16_t boot_ms; /* after power-up or a reset, frames are lost for this long before the boot-up message */
    uint16_t heartbeat_unit_us, event_timer_unit_us; /* of 1017h and 18xxh:05; 0 for a millisecond */
    bool no_node_guarding;

    uint16_t pdo_count;       /* each way, if more than CANOPEN_PDOS; Model.extra_bytes then has room for them */
    bool remaps_freely;       /* COB-IDs and mappings may change while the PDO is valid and the count is not 0 */
    bool event_types_only;    /* PDOs of types below 254 never act. To refuse those types, give the row a range */
    bool type_255_timer_only; /* such a TPDO is not sent when its data change */
    bool sends_empty_tpdos;   /* a valid TPDO with nothing mapped goes out, with no data */
    bool drops_long_rpdos;    /* rather than using their first bytes */

    bool any_download_size; /* expedited data is cut, or padded with zeros, to the object's size */
    bool no_block_transfer;
    const AbortAlias *abort_aliases;
    uint8_t abort_alias_count;

    bool no_protocol_emergencies; /* none for a wrong length or a time-out, and no trace of them in 1001h */
    /* May rewrite the 8 bytes of an emergency message, or return false to drop it. Runs without the lock. */
    bool (*emergency)(Drive *drive, const Emergency *emergency, uint8_t *data);
    /* An SDO request or an RPDO for this node has arrived, and is about to be served. A model with a link-loss time
     * notes Drive.ticks here, and judges it in its `command` hook. Runs without the lock. */
    void (*addressed)(Drive *drive);
} CanopenTraits;
