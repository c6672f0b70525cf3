/* The numbers of pcapng and of its link types, and what drive402 adds. libpcap cannot serve here: it writes no pcapng,
 * and reads none that mixes link types. */
#pragma once

enum { BLOCK_SECTION = 0x0A0D0D0A, BLOCK_INTERFACE = 1, BLOCK_SIMPLE_PACKET = 3, BLOCK_PACKET = 6 };
enum { BYTE_ORDER_MAGIC = 0x1A2B3C4D, BLOCK_OVERHEAD = 12, PACKET_HEAD_BYTES = 20 };
enum { OPTION_END = 0, OPTION_COMMENT = 1, INTERFACE_NAME = 2, INTERFACE_RESOLUTION = 9, PACKET_FLAGS = 2 };
enum { FLAG_INBOUND = 1, FLAG_OUTBOUND = 2, FLAG_DIRECTION = 3 };
enum { LINK_ETHERNET = 1, LINK_COOKED = 113, LINK_SOCKETCAN = 227, LINK_EXPORTED = 252, LINK_COOKED_2 = 276 };

/* An exported packet begins with the name of its dissector, in a tag of 8 bytes, and an end tag. */
#define EXPORTED_MODBUS "\0\x0C\0\x08mbrtu\0\0\0\0\0\0"
#define EXPORTED_JSON "\0\x0C\0\x08json\0\0\0\0\0\0\0"
enum { EXPORTED_HEAD_BYTES = sizeof EXPORTED_JSON };

/* The first packet of our own captures is JSON with this key, whose value is the version. */
#define CAPTURE_VERSION_KEY "drive402_capture"
enum { CAPTURE_VERSION = 1 };

static inline unsigned padded(unsigned size) {
    return (size + 3) & ~3U;
}
