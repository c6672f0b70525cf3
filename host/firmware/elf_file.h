/* A firmware ELF file, checked as far as is possible without running it. */
#pragma once

#include "firmware/identity.h"
#include "host/base/failure.h"

typedef struct {
    int copy; /* a file in memory, so that a rebuild does not change the drives that run; -1 for none */
    Identity identity;
} ElfFile;

/* Close it whatever this returns. */
bool elf_file_open(ElfFile *file, const char *path, Failure *failure);
void elf_file_close(ElfFile *file);
