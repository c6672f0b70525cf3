/* For both programs. A board's script names the regions CODE and RAM first. */
ENTRY(cpu_start)

SECTIONS {
    /* The object tables, known by their names. No memory holds them as they are: see packed_rows.h. */
    .rows 0xF0000000 (INFO) : SUBALIGN(2) {
        linked_rows = .;
        *(.rodata.objects .rodata.objects.* .rodata.*_objects .rodata.*_objects.*)
    }

    .text : {
        KEEP(*(.vectors))
        KEEP(*(.interrupts))
        *(.text .text.*)
        *(.rodata .rodata.*)
        . = ALIGN(8);
    } > CODE

    /* Below the variables, so that a stack that overflows does not run into them. The deepest chains of calls need about
     * 2,250 bytes (a file that ends over Modbus, and an interrupt's frame) and 1,170 (a replan). */
    .stacks (NOLOAD) : {
        background_stack = .;
        . += 2432;
        interrupt_stack = .;
        . += 1280;
        stacks_end = .;
    } > RAM

    .data : {
        data_start = .;
        *(.data .data.*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > CODE
    data_image = LOADADDR(.data);

    /* The last in the flash, since it grows after the link. */
    .packed_rows (data_image + SIZEOF(.data)) : {
        packed_rows = .;
        LONG(0)
    } > CODE

    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(8);
        bss_end = .;
    } > RAM
    model_memory = bss_end;

    /DISCARD/ : { *(.ARM.exidx*) }
}
