INCLUDE firmware/mps2/memory.ld
REGION_ALIAS("CODE", APPLICATION);

/* The ELF file is all that a factory would program. An update's payload leaves these two out. */
SECTIONS {
    .loader : { KEEP(*(.loader)) } > LOADER
    .identity : { KEEP(*(.identity)) } > IDENTITY
}
INCLUDE firmware/cortex_m/sections.ld

ASSERT(SIZEOF(.rows) > 0, "no object table was found: its name must be objects, or end in _objects")
ASSERT(ORIGIN(RAM) + LENGTH(RAM) - model_memory >= 64K, "too little RAM is left for the axes and the objects")
