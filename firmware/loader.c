/* The boot loader, for any board. */
#include "drive/storage/files.h"
#include "drive/storage/storage.h"
#include "firmware/board.h"
#include "firmware/identity.h"

int main(void) {
    board_start_loader();
    const BootSetup setup = {
        {&board_flash, STORAGE_BYTES, STANDARD_FIRMWARE_BYTES, identity.model}, board_can_run, board_report_boot};
    const FirmwareImage image = boot_choose(&setup);
    board_launch(&setup.area, &image);
}
