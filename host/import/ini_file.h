/* An INI file as a sorted list of its keys, which are found in any letter case. */
#pragma once

#include "host/base/arena.h"
#include "host/base/source.h"

typedef struct {
    const char *section, *key; /* in lower case, without spaces */
    const char *value;
    unsigned line, section_line;
} IniKey;

typedef struct {
    Arena arena;
    IniKey *keys; /* by section and then line, so that sections of one name are joined */
    size_t count;
} IniFile;

/* The keys of one section. */
typedef struct {
    const IniKey *first, *end;
} IniSection;

/* Free the arena whatever this returns. */
bool ini_file_read(IniFile *file, const Source *source, Failure *failure);
/* Empty if there is none. */
IniSection ini_file_section(const IniFile *file, const char *name);
/* The section that starts with this key. */
IniSection ini_file_section_at(const IniFile *file, const IniKey *first);
/* The last of that name which has a value; NULL for none. */
const IniKey *ini_file_find(IniSection section, const char *key);
