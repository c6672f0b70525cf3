/* Brings the boot loader, which is linked by itself, into each model's ELF file. */
__asm__(".section .loader, \"ax\"\n .incbin \"boot/loader.bin\"");
