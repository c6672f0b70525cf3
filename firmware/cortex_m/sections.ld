/* For both programs. A board's script names the regions CODE and RAM first. */
ENTRY(cpu_start)

SECTIONS {
    .text : {
        KEEP(*(.vectors))
        KEEP(*(.interrupts))
        *(.text .text.*)
        *(.rodata .rodata.*)
        . = ALIGN(8);
    } > CODE

    /* Below the variables, so that a stack that overflows does not run into them. */
    .stacks (NOLOAD) : {
        background_stack = .;
        . += 3072;
        interrupt_stack = .;
        . += 1536;
        stacks_end = .;
        . += 256;
        halt_stack_end = .;
    } > RAM

    .data : {
        data_start = .;
        *(.data .data.*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > CODE
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(8);
        bss_end = .;
    } > RAM
    model_memory = bss_end;

    /DISCARD/ : { *(.ARM.exidx*) }
}
