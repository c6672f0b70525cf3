#include "drive/storage/boot.h"

static BootVerdict begin_trial(const BootSetup *setup, const FirmwareImage *image) {
    if (image->marks[MARK_TRIED]) return BOOT_UNCONFIRMED;
    if (!setup->can_run(&setup->area, image)) return BOOT_NOT_CODE;
    return image_mark(&setup->area, image->slot, MARK_TRIED) ? BOOT_TRYING : BOOT_UNMARKED;
}

FirmwareImage boot_choose(const BootSetup *setup) {
    const ImageArea *area = &setup->area;
    for (unsigned round = 0; round < IMAGE_SLOTS; round++) {
        const FirmwareImage image = image_newest(area);
        if (!image.present || image.marks[MARK_CONFIRMED]) return image;
        const BootVerdict verdict = begin_trial(setup, &image);
        setup->report(verdict, &image);
        if (verdict == BOOT_TRYING) return image;
        if (image_mark(area, image.slot, MARK_REJECTED) || image_begin(area, image.slot)) continue;

        /* The flash takes nothing any more, so the image stays the newest. Pass over it. */
        const FirmwareImage older = image_describe(area, !image.slot);
        if (older.marks[MARK_CONFIRMED] && image_is_usable(area, &older)) return older;
    }
    return (FirmwareImage){0};
}
