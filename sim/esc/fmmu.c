/* The FMMUs, which map runs of bits in the logical address space onto a chip's memory. */
#include "drive/base/bits.h"
#include "sim/esc/chip.h"

/* Where one FMMU and one datagram meet. */
typedef struct {
    uint32_t data_bit, physical_bit, bits;
} Overlap;

void fmmus_decode(Esc *esc) {
    esc->has_two_way_fmmu = false;
    for (unsigned n = 0; n < esc->fmmu_count; n++) {
        const uint8_t *registers = &esc->memory[ESC_FMMUS + n * FMMU_BYTES];
        const uint64_t start = get_u32(&registers[FMMU_LOGICAL_START]);
        const uint16_t length = get_u16(&registers[FMMU_LENGTH]);
        Fmmu *fmmu = &esc->fmmus[n];
        *fmmu = (Fmmu){0};
        if (length == 0 || !(registers[FMMU_ACTIVATION] & FMMU_ENABLED)) continue;
        fmmu->first_bit = start * 8 + registers[FMMU_LOGICAL_START_BIT];
        fmmu->end_bit = (start + length - 1) * 8 + registers[FMMU_LOGICAL_STOP_BIT] + 1;
        fmmu->physical_bit = get_u16(&registers[FMMU_PHYSICAL_START]) * 8U + registers[FMMU_PHYSICAL_START_BIT];
        fmmu->type = registers[FMMU_TYPE];
        esc->has_two_way_fmmu |= fmmu->type == (FMMU_READS | FMMU_WRITES);
    }
    esc->segment->routing_changed = true;
}

static bool find_overlap(const Fmmu *fmmu, const LogicalAccess *access, unsigned direction, Overlap *overlap) {
    if (!(fmmu->type & access->directions & direction)) return false;
    const uint64_t access_bit = (uint64_t)access->address * 8;
    const uint64_t access_end_bit = access_bit + (uint64_t)access->size * 8;
    const uint64_t first_bit = fmmu->first_bit > access_bit ? fmmu->first_bit : access_bit;
    const uint64_t end_bit = fmmu->end_bit < access_end_bit ? fmmu->end_bit : access_end_bit;
    if (first_bit >= end_bit) return false;
    *overlap = (Overlap){
        .data_bit = (uint32_t)(first_bit - access_bit),
        .physical_bit = fmmu->physical_bit + (uint32_t)(first_bit - fmmu->first_bit),
        .bits = (uint32_t)(end_bit - first_bit),
    };
    return true;
}

static bool is_whole_bytes(Overlap overlap) {
    return (overlap.data_bit | overlap.physical_bit | overlap.bits) % 8 == 0;
}

static Span physical_bytes(Overlap overlap) {
    return (Span){overlap.physical_bit / 8, (overlap.physical_bit + overlap.bits + 7) / 8};
}

static bool read_bits(Esc *esc, Overlap overlap, uint8_t *data) {
    const Span span = physical_bytes(overlap);
    uint8_t bytes[MAX_DATAGRAM_BYTES + 1] = {0};
    /* There and back, so that the bits of any byte that the chip refuses stay as they came. */
    copy_bits(bytes, overlap.physical_bit % 8, data, overlap.data_bit, overlap.bits);
    const bool served = address_space_read(esc, FROM_BUS, span.start, bytes, span.end - span.start);
    copy_bits(data, overlap.data_bit, bytes, overlap.physical_bit % 8, overlap.bits);
    return served;
}

static bool write_bits(Esc *esc, Overlap overlap, const uint8_t *data) {
    const Span span = physical_bytes(overlap);
    uint8_t bytes[MAX_DATAGRAM_BYTES + 1] = {0};
    bytes[0] = memory_peek(esc, span.start);
    bytes[span.end - span.start - 1] = memory_peek(esc, span.end - 1);
    copy_bits(bytes, overlap.physical_bit % 8, data, overlap.data_bit, overlap.bits);
    return address_space_write(esc, FROM_BUS, span.start, bytes, span.end - span.start);
}

static unsigned serve_reads(Esc *esc, const LogicalAccess *access) {
    bool served = false;
    Overlap at;
    for (unsigned n = 0; n < esc->fmmu_count; n++) {
        if (!find_overlap(&esc->fmmus[n], access, FMMU_READS, &at)) continue;
        served |= is_whole_bytes(at) ? address_space_read(esc, FROM_BUS, at.physical_bit / 8,
                                                          access->data + at.data_bit / 8, at.bits / 8)
                                     : read_bits(esc, at, access->data);
    }
    return served ? FMMU_READS : 0;
}

static unsigned serve_writes(Esc *esc, const LogicalAccess *access, const uint8_t *data) {
    bool served = false;
    Overlap at;
    for (unsigned n = 0; n < esc->fmmu_count; n++) {
        if (!find_overlap(&esc->fmmus[n], access, FMMU_WRITES, &at)) continue;
        served |= is_whole_bytes(at)
                      ? address_space_write(esc, FROM_BUS, at.physical_bit / 8, data + at.data_bit / 8, at.bits / 8)
                      : write_bits(esc, at, data);
    }
    return served ? FMMU_WRITES : 0;
}

/* The frame gets the memory's old bytes, and the memory the frame's. */
static unsigned serve_exchange(Esc *esc, const LogicalAccess *access) {
    uint8_t incoming[MAX_DATAGRAM_BYTES];
    copy_bytes(incoming, access->data, access->size);
    const unsigned read = serve_reads(esc, access);
    return read | serve_writes(esc, access, incoming);
}

unsigned fmmus_serve(Esc *esc, const LogicalAccess *access) {
    if (esc->has_two_way_fmmu) return serve_exchange(esc, access);
    /* Outputs first, since inputs may take their place in the frame. */
    const unsigned written = serve_writes(esc, access, access->data);
    return written | serve_reads(esc, access);
}

bool fmmus_repeat_outputs(const Esc *esc, const LogicalAccess *access) {
    Overlap at;
    for (unsigned n = 0; n < esc->fmmu_count; n++)
        if (find_overlap(&esc->fmmus[n], access, FMMU_WRITES, &at) &&
            outputs_written_this_cycle(esc, physical_bytes(at)))
            return true;
    return false;
}
