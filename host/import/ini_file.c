#include "host/import/ini_file.h"

#include <ctype.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    IniFile *file;
    const char *at;
    unsigned line, section_line;
    const char *section; /* of the last key */
    bool in_prose;       /* in a section where people write freely */
} Reading;

static bool starts_with(const char *text, const char *start) {
    return strncasecmp(text, start, strlen(start)) == 0;
}

/* Gives inih one line, without its indent, which would make it go on with the one before. A long one is cut. */
static char *next_line(char *line, int room, void *context) {
    enum { CONTINUATION_MASK = 0xC0, CONTINUATION = 0x80 };
    Reading *reading = context;
    if (!*reading->at) return NULL;
    const char *start = reading->at + strspn(reading->at, " \t");
    const size_t whole = strcspn(start, "\n");
    size_t length = whole < (size_t)room - 2 ? whole : (size_t)room - 2;
    while (length > 0 && ((unsigned char)start[length] & CONTINUATION_MASK) == CONTINUATION)
        length--;
    reading->at = start + whole + (start[whole] == '\n');
    reading->line++;
    if (*start == '[') {
        reading->in_prose = starts_with(start, "[Comments") || starts_with(start, "[FileInfo");
        reading->section_line = reading->line;
        reading->section = NULL;
    } else if (starts_with(start, "//") || (reading->in_prose && !memchr(start, '=', length))) {
        length = 0;
    }
    memcpy(line, start, length);
    line[length] = '\n';
    line[length + 1] = '\0';
    return line;
}

static const char *fold(Arena *arena, const char *name) {
    char *folded = arena_copy(arena, name, strlen(name)), *to = folded;
    for (; *name; name++)
        if (!isspace((unsigned char)*name)) *to++ = (char)tolower((unsigned char)*name);
    *to = '\0';
    return folded;
}

/* A number may have a comment after it. In a name or a text, the same signs are part of the value. */
static size_t without_comment(const char *value) {
    const size_t first_word = strcspn(value, " \t;");
    const char *rest = value + first_word + strspn(value + first_word, " \t");
    const bool is_number = isdigit((unsigned char)*value) || *value == '-' || *value == '$';
    return is_number && (*rest == '#' || *rest == ';' || starts_with(rest, "//")) ? first_word : strlen(value);
}

static int take_key(void *context, const char *section, const char *key, const char *value) {
    Reading *reading = context;
    IniFile *file = reading->file;
    if (!reading->section) reading->section = fold(&file->arena, section);
    file->keys = arena_grow(&file->arena, file->keys, file->count, sizeof *file->keys);
    file->keys[file->count++] =
        (IniKey){reading->section, fold(&file->arena, key), arena_copy(&file->arena, value, without_comment(value)),
                 reading->line, reading->section_line};
    return 1;
}

static int compare_keys(const void *one, const void *other) {
    const IniKey *a = one, *b = other;
    const int by_section = a->section == b->section ? 0 : strcmp(a->section, b->section);
    return by_section ? by_section : a->line < b->line ? -1 : 1;
}

bool ini_file_read(IniFile *file, const Source *source, Failure *failure) {
    *file = (IniFile){0};
    Reading reading = {.file = file, .at = source->text};
    const int bad_line = ini_parse_stream(next_line, &reading, take_key, &reading);
    if (bad_line < 0) return FAIL(failure, "out of memory");
    if (bad_line > 0)
        return FAIL_AT(failure, source->path, (unsigned)bad_line,
                       "this is neither XML, as in an ESI, nor a [Section] or a Key=Value, as in an EDS");
    if (file->count > 0) qsort(file->keys, file->count, sizeof *file->keys, compare_keys);
    return true;
}

IniSection ini_file_section_at(const IniFile *file, const IniKey *first) {
    const IniKey *end = first;
    while (end < file->keys + file->count && strcmp(end->section, first->section) == 0)
        end++;
    return (IniSection){first, end};
}

IniSection ini_file_section(const IniFile *file, const char *name) {
    size_t low = 0, high = file->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (strcmp(file->keys[middle].section, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    const bool found = low < file->count && strcmp(file->keys[low].section, name) == 0;
    return found ? ini_file_section_at(file, &file->keys[low]) : (IniSection){0};
}

const IniKey *ini_file_find(IniSection section, const char *key) {
    for (const IniKey *at = section.end; at != section.first;)
        if (strcmp((--at)->key, key) == 0 && *at->value) return at;
    return NULL;
}
