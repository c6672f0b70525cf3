#include "host/firmware/elf_file.h"

#include "firmware/mps2/protocol.h"
#include "host/firmware/qemu.h"
#include "host/pack/packed_file.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_FILE_MIB = 32 };

#define WHAT_TO_GIVE "give a file that 'make firmware' has built, such as build/firmware/servo.elf"

static bool holds(const Contents *contents, uint64_t offset, uint64_t size) {
    return offset <= contents->size && size <= contents->size - offset;
}

static bool read_header(const Contents *contents, const char *path, Elf32_Ehdr *header, Failure *failure) {
    if (contents->size > (size_t)MAX_FILE_MIB << 20)
        return FAIL_USAGE(failure, "'%s' is larger than %d MiB, so it is no firmware", path, MAX_FILE_MIB);
    if (!holds(contents, 0, sizeof *header) || memcmp(contents->data, ELFMAG, SELFMAG) != 0)
        return FAIL_USAGE(failure, "'%s' is not an ELF file; " WHAT_TO_GIVE, path);
    memcpy(header, contents->data, sizeof *header);
    const bool for_arm = header->e_ident[EI_CLASS] == ELFCLASS32 && header->e_ident[EI_DATA] == ELFDATA2LSB &&
                         header->e_machine == EM_ARM && header->e_type == ET_EXEC &&
                         header->e_phentsize == sizeof(Elf32_Phdr);
    return for_arm || FAIL_USAGE(failure, "'%s' is not a program for a Cortex-M; " WHAT_TO_GIVE, path);
}

static bool find_identity(const Contents *contents, const char *path, Identity *found, Failure *failure) {
    Elf32_Ehdr header;
    if (!read_header(contents, path, &header, failure)) return false;
    for (unsigned n = 0; n < header.e_phnum; n++) {
        Elf32_Phdr segment = {0};
        const uint64_t offset = header.e_phoff + (uint64_t)n * sizeof segment;
        const bool listed = holds(contents, offset, sizeof segment);
        if (listed) memcpy(&segment, contents->data + offset, sizeof segment);
        if (!listed || !holds(contents, segment.p_offset, segment.p_filesz))
            return FAIL_USAGE(failure, "'%s' ends too early; build it again", path);
        const uint64_t end = (uint64_t)segment.p_paddr + segment.p_filesz;
        if (segment.p_type == PT_LOAD && segment.p_paddr <= MPS2_IDENTITY_ADDRESS &&
            end >= MPS2_IDENTITY_ADDRESS + sizeof *found)
            memcpy(found, contents->data + segment.p_offset + (MPS2_IDENTITY_ADDRESS - segment.p_paddr), sizeof *found);
    }
    found->model[sizeof found->model - 1] = '\0';
    if (memcmp(found->magic, IDENTITY_MAGIC, sizeof found->magic) != 0)
        return FAIL_USAGE(failure, "'%s' is not drive402's firmware for the emulated board; " WHAT_TO_GIVE, path);
    return found->version == IDENTITY_VERSION ||
           FAIL_USAGE(failure, "'%s' is from another version of drive402; build it again", path);
}

bool elf_file_open(ElfFile *file, const char *path, Failure *failure) {
    *file = (ElfFile){.copy = -1};
    Contents contents;
    if (contents_read(path, (size_t)MAX_FILE_MIB << 20, &contents, failure) &&
        find_identity(&contents, path, &file->identity, failure))
        file->copy = qemu_memory_file(contents.data, contents.size, failure);
    free(contents.data);
    return file->copy >= 0;
}

void elf_file_close(ElfFile *file) {
    if (file->copy >= 0) close(file->copy);
    file->copy = -1;
}
