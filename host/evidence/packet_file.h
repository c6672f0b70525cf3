/* Reads the packets of a pcap or pcapng file, or of a candump log, one at a time, so that its size does not matter. */
#pragma once

#include "host/base/failure.h"

#include <stdint.h>
#include <stdio.h>

enum { MAX_BLOCK_BYTES = 1 << 20, MAX_INTERFACES = 256 };

typedef struct {
    unsigned link; /* a candump line comes as a packet of LINK_SOCKETCAN */
    uint64_t time_ns;
    const uint8_t *data; /* valid until the next is read */
    size_t size;
    bool was_cut;       /* by the capture's snapshot length */
    unsigned direction; /* FLAG_INBOUND, FLAG_OUTBOUND, or 0 if the file does not say */
} Packet;

typedef enum { FORMAT_PCAP, FORMAT_PCAPNG, FORMAT_CANDUMP } PacketFormat;

typedef struct {
    const char *path;
    FILE *stream;
    PacketFormat format;
    uint8_t magic[4]; /* what was read to tell the format; the last `magic_left` bytes are still to be used */
    size_t magic_left;
    bool big_endian;
    struct {
        uint16_t link;
        uint8_t resolution; /* as pcapng gives it */
    } interfaces[MAX_INTERFACES];
    size_t interface_count;
    char can_name[64]; /* the first interface of a candump log */
    bool other_can_seen, after_return;
    uint8_t *block;
    uint64_t time_ns;          /* of the last packet */
    unsigned long long number; /* of the last packet as Wireshark counts them, or of the last line */
} PacketFile;

typedef enum { READ_ONE, READ_END, READ_FAILED } ReadResult;

/* Close it whatever this returns. */
bool packet_file_open(PacketFile *file, const char *path, Failure *failure);
ReadResult packet_file_read(PacketFile *file, Packet *packet, Failure *failure);
void packet_file_close(PacketFile *file);
/* "packet" or "line". */
const char *packet_file_unit(const PacketFile *file);

/* For candump.c. */
size_t packet_file_take(PacketFile *file, uint8_t *data, size_t size);
ReadResult candump_read(PacketFile *file, Packet *packet, Failure *failure);
