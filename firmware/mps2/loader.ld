INCLUDE firmware/mps2/memory.ld
REGION_ALIAS("CODE", LOADER);
INCLUDE firmware/cortex_m/sections.ld

identity = ORIGIN(IDENTITY);
application_start = ORIGIN(APPLICATION);
ram_start = ORIGIN(RAM);
ram_end = ORIGIN(RAM) + LENGTH(RAM);
