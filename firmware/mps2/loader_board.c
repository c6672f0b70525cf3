/* The boot loader's side of the port. Every image is linked for one address, where the factory's firmware lies after a
 * reset, and the chosen one is copied over that. */
#include "firmware/cortex_m/cpu.h"
#include "firmware/mps2/link.h"
#include "firmware/mps2/timers.h"

/* From loader.ld. */
extern uint32_t application_start[], ram_start[], ram_end[];

void board_start_loader(void) {
    link_start();
}

/* The bridge is off from the reset on. */
void board_halt(HaltCause cause, uint32_t address) {
    link_halt(cause, address);
}

static bool is_code(uint32_t handler, const FirmwareImage *image) {
    const bool thumb = handler & 1U;
    return thumb && handler - (uintptr_t)application_start < image->header.body_bytes;
}

/* It must start with a stack in the RAM, and with its own handlers for the reset and for the watchdog. */
bool board_can_run(const ImageArea *area, const FirmwareImage *image) {
    uint32_t vectors[3];
    if (image->header.body_bytes < sizeof(Vectors)) return false;
    image_read(area, image->slot, 0, (uint8_t *)vectors, sizeof vectors);
    return vectors[0] > (uintptr_t)ram_start && vectors[0] <= (uintptr_t)ram_end && is_code(vectors[1], image) &&
           is_code(vectors[2], image);
}

void board_report_boot(BootVerdict verdict, const FirmwareImage *image) {
    uint8_t report[1 + FILE_TEXT_BYTES] = {(uint8_t)verdict};
    copy_bytes(report + 1, image->header.version, FILE_TEXT_BYTES);
    link_send(LINK_BOOT, report, sizeof report);
}

void board_launch(const ImageArea *area, const FirmwareImage *image) {
    if (image->present) image_read(area, image->slot, 0, (uint8_t *)application_start, image->header.body_bytes);
    timers_feed_watchdog();
    cpu_launch((const Vectors *)application_start);
}
