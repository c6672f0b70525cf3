#include "host/evidence/packet_file.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/evidence/pcap_format.h"

#include <byteswap.h>
#include <errno.h>
#include <linux/can.h>
#include <stdlib.h>
#include <string.h>

#define PCAP_MICROSECONDS 0xA1B2C3D4U
#define PCAP_NANOSECONDS 0xA1B23C4DU

enum { MICROSECONDS = 6, NANOSECONDS = 9, RESOLUTION_IS_BINARY = 0x80, GZIP_MAGIC = 0x8B1F };

size_t packet_file_take(PacketFile *file, uint8_t *data, size_t size) {
    size_t done = 0;
    for (; done < size && file->magic_left; done++)
        data[done] = file->magic[sizeof file->magic - file->magic_left--];
    return done + fread(data + done, 1, size - done, file->stream);
}

static uint32_t u32_at(const PacketFile *file, const uint8_t *at) {
    return file->big_endian ? bswap_32(get_u32(at)) : get_u32(at);
}

static uint16_t u16_at(const PacketFile *file, const uint8_t *at) {
    return file->big_endian ? bswap_16(get_u16(at)) : get_u16(at);
}

static ReadResult damaged(const PacketFile *file, const char *how, Failure *failure) {
    failure_set(failure, EXIT_USAGE, "'%.300s' is damaged after packet %llu: %s", file->path, file->number, how);
    return READ_FAILED;
}

static ReadResult take_all(PacketFile *file, uint8_t *data, size_t size, bool may_end, Failure *failure) {
    const size_t taken = packet_file_take(file, data, size);
    if (taken == size) return READ_ONE;
    if (ferror(file->stream))
        failure_set(failure, EXIT_USAGE, "cannot read '%.300s': %s", file->path, strerror(errno));
    else if (taken == 0 && may_end)
        return READ_END;
    else
        failure_set(failure, EXIT_USAGE, "'%.300s' is cut short after packet %llu", file->path, file->number);
    return READ_FAILED;
}

/* Exactly, so that a sanitizer sees any read beyond the packet. */
static bool size_block(PacketFile *file, size_t size, Failure *failure) {
    uint8_t *block = realloc(file->block, size ? size : 1);
    if (block) file->block = block;
    return block || FAIL(failure, "out of memory");
}

static uint64_t ns_from_stamp(uint64_t stamp, unsigned resolution) {
    const unsigned digits = resolution & ~(unsigned)RESOLUTION_IS_BINARY;
    if (resolution & RESOLUTION_IS_BINARY) {
        if (digits >= 64) return 0;
        const uint64_t unit = (uint64_t)1 << digits;
        return stamp / unit * NS_PER_S + (uint64_t)((double)(stamp % unit) / (double)unit * NS_PER_S);
    }
    for (unsigned digit = digits; digit < NANOSECONDS; digit++)
        stamp *= 10;
    for (unsigned digit = digits; digit > NANOSECONDS; digit--)
        stamp /= 10;
    return stamp;
}

static bool open_pcap(PacketFile *file, uint32_t magic, Failure *failure) {
    enum { HEAD_BYTES = 24, HEAD_LINK = 20 };
    uint8_t head[HEAD_BYTES];
    if (take_all(file, head, sizeof head, false, failure) != READ_ONE) return false;
    file->format = FORMAT_PCAP;
    file->interfaces[0].link = (uint16_t)u32_at(file, head + HEAD_LINK);
    file->interfaces[0].resolution = magic == PCAP_NANOSECONDS ? NANOSECONDS : MICROSECONDS;
    return true;
}

static ReadResult read_pcap(PacketFile *file, Packet *packet, Failure *failure) {
    enum { SECONDS = 0, FRACTION = 4, KEPT = 8, ORIGINAL = 12, HEAD_BYTES = 16 };
    uint8_t head[HEAD_BYTES];
    const ReadResult result = take_all(file, head, sizeof head, true, failure);
    if (result != READ_ONE) return result;
    const uint32_t size = u32_at(file, head + KEPT);
    if (size > MAX_BLOCK_BYTES) return damaged(file, "the next claims more than 1 MiB", failure);
    if (!size_block(file, size, failure)) return READ_FAILED;
    const uint64_t time_ns = (uint64_t)u32_at(file, head + SECONDS) * NS_PER_S +
                             ns_from_stamp(u32_at(file, head + FRACTION), file->interfaces[0].resolution);
    *packet = (Packet){file->interfaces[0].link, time_ns, file->block, size, size < u32_at(file, head + ORIGINAL)};
    return take_all(file, file->block, size, false, failure);
}

/* Leaves the block's body in `block`. */
static ReadResult read_block(PacketFile *file, uint32_t *type, uint32_t *body_bytes, Failure *failure) {
    uint8_t head[BLOCK_OVERHEAD]; /* the type, the length, and the next word, which gives a section's byte order */
    ReadResult result = take_all(file, head, sizeof head, true, failure);
    if (result != READ_ONE) return result;
    if (get_u32(head) == BLOCK_SECTION) {
        file->big_endian = get_u32(head + 8) != BYTE_ORDER_MAGIC;
        file->interface_count = 0;
        if (u32_at(file, head + 8) != BYTE_ORDER_MAGIC) return damaged(file, "a section has no byte order", failure);
    }
    const uint32_t length = u32_at(file, head + 4);
    if (length < BLOCK_OVERHEAD || length % 4) return damaged(file, "a block's length is impossible", failure);
    if (length > MAX_BLOCK_BYTES) return damaged(file, "a block claims more than 1 MiB", failure);
    *type = u32_at(file, head);
    *body_bytes = length - BLOCK_OVERHEAD;
    if (!size_block(file, *body_bytes + 4, failure)) return READ_FAILED;
    memcpy(file->block, head + 8, 4);
    result = take_all(file, file->block + 4, *body_bytes, false, failure);
    if (result == READ_ONE && u32_at(file, file->block + *body_bytes) != length)
        return damaged(file, "a block's two lengths differ", failure);
    return result;
}

/* NULL unless the block has that option, with that size. */
static const uint8_t *find_option(const PacketFile *file, size_t at, size_t end, unsigned code, unsigned size) {
    for (; at + 4 + size <= end; at += 4 + padded(u16_at(file, file->block + at + 2)))
        if (u16_at(file, file->block + at) == code && u16_at(file, file->block + at + 2) == size)
            return file->block + at + 4;
    return NULL;
}

static ReadResult take_interface(PacketFile *file, uint32_t size, Failure *failure) {
    enum { HEAD_BYTES = 8 };
    if (size < HEAD_BYTES) return damaged(file, "an interface's block is too short", failure);
    if (file->interface_count == MAX_INTERFACES) return damaged(file, "it has more than 256 interfaces", failure);
    const uint8_t *resolution = find_option(file, HEAD_BYTES, size, INTERFACE_RESOLUTION, 1);
    file->interfaces[file->interface_count].link = u16_at(file, file->block);
    file->interfaces[file->interface_count++].resolution = resolution ? *resolution : MICROSECONDS;
    return READ_ONE;
}

static ReadResult take_packet(const PacketFile *file, uint32_t size, Packet *packet, Failure *failure) {
    enum { INTERFACE = 0, TIME_HIGH = 4, TIME_LOW = 8, KEPT = 12, ORIGINAL = 16 };
    const uint8_t *body = file->block;
    if (size < PACKET_HEAD_BYTES || u32_at(file, body + KEPT) > size - PACKET_HEAD_BYTES)
        return damaged(file, "the next is longer than its block", failure);
    const uint32_t interface = u32_at(file, body + INTERFACE), kept = u32_at(file, body + KEPT);
    if (interface >= file->interface_count) return damaged(file, "the next has an unknown interface", failure);
    const uint64_t stamp = (uint64_t)u32_at(file, body + TIME_HIGH) << 32 | u32_at(file, body + TIME_LOW);
    const uint8_t *flags = find_option(file, PACKET_HEAD_BYTES + padded(kept), size, PACKET_FLAGS, 4);
    *packet = (Packet){.link = file->interfaces[interface].link,
                       .time_ns = ns_from_stamp(stamp, file->interfaces[interface].resolution),
                       .data = body + PACKET_HEAD_BYTES,
                       .size = kept,
                       .was_cut = kept < u32_at(file, body + ORIGINAL),
                       .direction = flags ? u32_at(file, flags) & FLAG_DIRECTION : 0};
    return READ_ONE;
}

static ReadResult read_pcapng(PacketFile *file, Packet *packet, Failure *failure) {
    for (;;) {
        uint32_t type = 0, size = 0;
        ReadResult result = read_block(file, &type, &size, failure);
        if (result == READ_ONE && type == BLOCK_INTERFACE) result = take_interface(file, size, failure);
        if (result != READ_ONE) return result;
        if (type == BLOCK_PACKET) return take_packet(file, size, packet, failure);
        if (type != BLOCK_SIMPLE_PACKET) continue;
        failure_set(failure, EXIT_USAGE, "the packets of '%.300s' have no times, which a replay needs", file->path);
        return READ_FAILED;
    }
}

bool packet_file_open(PacketFile *file, const char *path, Failure *failure) {
    *file = (PacketFile){.path = path, .stream = fopen(path, "rbe"), .format = FORMAT_CANDUMP};
    if (file->stream) file->magic_left = fread(file->magic, 1, sizeof file->magic, file->stream);
    if (!file->stream || ferror(file->stream))
        return FAIL_USAGE(failure, "cannot read the capture '%.300s': %s", path, strerror(errno));
    if (file->magic_left < sizeof file->magic) return FAIL_USAGE(failure, "the capture '%.300s' is empty", path);
    if (get_u16(file->magic) == GZIP_MAGIC) return FAIL_USAGE(failure, "'%.300s' is compressed; gunzip it first", path);
    if (!size_block(file, sizeof(struct can_frame), failure)) return false; /* as a candump line needs */
    if (get_u32(file->magic) == BLOCK_SECTION) file->format = FORMAT_PCAPNG;
    file->big_endian = file->magic[0] == PCAP_MICROSECONDS >> 24;
    const uint32_t magic = u32_at(file, file->magic);
    return (magic != PCAP_MICROSECONDS && magic != PCAP_NANOSECONDS) || open_pcap(file, magic, failure);
}

ReadResult packet_file_read(PacketFile *file, Packet *packet, Failure *failure) {
    if (file->format == FORMAT_CANDUMP) return candump_read(file, packet, failure);
    const ReadResult result = (file->format == FORMAT_PCAP ? read_pcap : read_pcapng)(file, packet, failure);
    file->number += result == READ_ONE;
    return result;
}

void packet_file_close(PacketFile *file) {
    if (file->stream) (void)fclose(file->stream);
    free(file->block);
}

const char *packet_file_unit(const PacketFile *file) {
    return file->format == FORMAT_CANDUMP ? "line" : "packet";
}
