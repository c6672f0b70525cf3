#include "host/base/source.h"

#include "drive/base/bytes.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { FIRST_HIGH_BYTE = 0x80, MOST_GROWTH = 3 };

void source_fail(Failure *failure, const char *path, unsigned line, const char *format, ...) {
    char cause[sizeof failure->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (line)
        failure_set(failure, EXIT_USAGE, "%.400s:%u: %s", path, line, cause);
    else
        failure_set(failure, EXIT_USAGE, "%.400s: %s", path, cause);
}

unsigned source_line_at(const Source *source, const char *at) {
    unsigned line = 1;
    for (const char *letter = source->text; letter < at; letter++)
        line += *letter == '\n';
    return line;
}

/* A pipe has no size, so the buffer grows. */
static bool read_bytes(Source *source, FILE *file, Failure *failure) {
    struct stat status;
    const size_t known = fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    for (size_t room = known + BUFSIZ; known <= SOURCE_MAX_BYTES && source->size <= SOURCE_MAX_BYTES; room *= 2) {
        if (room > SOURCE_MAX_BYTES) room = SOURCE_MAX_BYTES + 1;
        char *grown = realloc(source->text, room + 1);
        if (!grown) return FAIL(failure, "out of memory");
        source->text = grown;
        source->size += fread(grown + source->size, 1, room - source->size, file);
        grown[source->size] = '\0';
        if (ferror(file)) return FAIL_AT(failure, source->path, 0, "cannot read it: %s", strerror(errno));
        if (feof(file)) return true;
    }
    return FAIL_AT(failure, source->path, 0, "it is too large: the limit is %d MiB", SOURCE_MAX_BYTES >> 20);
}

/* Leaves the text as it is if it is not in that encoding. `good_lines` then says how far it was. */
static bool convert(Source *source, const char *encoding, unsigned *good_lines) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) return false;
    size_t unread = source->size, room = MOST_GROWTH * source->size;
    char *from = source->text, *text = malloc(room + 1), *to = text;
    const bool converted = text && iconv(converter, &from, &unread, &to, &room) != (size_t)-1;
    iconv_close(converter);
    if (!converted) {
        if (text && good_lines) *good_lines = source_line_at(&(Source){.text = text}, to);
        free(text);
        return false;
    }
    *to = '\0';
    free(source->text);
    source->text = text;
    source->size = (size_t)(to - text);
    return true;
}

/* By its mark, or else by the zeros that go with a first letter in ASCII. NULL for a narrow encoding. */
static const char *wide_encoding(const Source *source) {
    const uint8_t *first = (const uint8_t *)source->text;
    if (source->size < 4) return NULL;
    const bool little = get_u16(first) == 0xFEFF || (first[0] && !first[1]);
    if (little) return get_u16(first + 2) ? "UTF-16LE" : "UTF-32LE";
    if (get_u16(first) == 0xFFFE || (!first[0] && first[1])) return "UTF-16BE";
    return !get_u16(first) && first[3] ? "UTF-32BE" : NULL;
}

/* The name in an XML declaration, in capitals and without punctuation, which is where names are misspelt. */
static void declared_encoding(const Source *source, char *name, size_t size) {
    enum { DECLARATION_BYTES = 200 };
    static const char key[] = "encoding";
    const char *at = memmem(source->text, strnlen(source->text, DECLARATION_BYTES), key, strlen(key));
    size_t length = 0;
    for (at = at ? at + strlen(key) + strspn(at + strlen(key), " =\"'") : ""; *at && !strchr("\"'?>", *at); at++)
        if (isalnum((unsigned char)*at) && length + 1 < size) name[length++] = (char)toupper((unsigned char)*at);
    name[length] = '\0';
}

/* Chinese comes in pairs of high bytes, and a Western language's accents mostly stand alone. */
static bool looks_chinese(const Source *source) {
    size_t in_runs = 0, alone = 0, run = 0;
    for (size_t at = 0; at <= source->size; at++) {
        if ((uint8_t)source->text[at] >= FIRST_HIGH_BYTE) {
            run++;
            continue;
        }
        alone += run == 1;
        in_runs += run >= 4 ? run : 0;
        run = 0;
    }
    return in_runs > 4 * alone;
}

static bool convert_as_declared(Source *source, const char *name) {
    static const char *const aliases[][2] = {{"GB", "GB18030"},      {"CP936", "GB18030"}, {"SHIFTJIS", "CP932"},
                                             {"SJIS", "CP932"},      {"KSC", "CP949"},     {"ISO885915", "ISO-8859-15"},
                                             {"ISO88591", "CP1252"}, {"LATIN1", "CP1252"}};
    static const char windows[] = "WINDOWS";
    char code_page[64];
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (strncmp(name, aliases[i][0], strlen(aliases[i][0])) == 0) return convert(source, aliases[i][1], NULL);
    if (strncmp(name, windows, strlen(windows)) == 0) {
        (void)snprintf(code_page, sizeof code_page, "CP%s", name + strlen(windows));
        name = code_page;
    }
    const bool is_unicode = strncmp(name, "UTF", 3) == 0 || name[0] == 'U';
    return *name && !is_unicode && convert(source, name, NULL);
}

/* Bytes that are valid UTF-8 are hardly ever anything else, whatever the file calls itself. */
static bool decode(Source *source, Failure *failure) {
    const char *wide = wide_encoding(source);
    unsigned line = 1;
    if (wide)
        return convert(source, wide, &line) ||
               FAIL_AT(failure, source->path, line, "it starts as %s text, but is not that here", wide);
    char name[32];
    declared_encoding(source, name, sizeof name);
    if (convert(source, "UTF-8", NULL)) return true;
    /* Templates say Latin-1, and editors in China save them as they would any text. */
    const bool chinese = looks_chinese(source);
    if (!(chinese && strcmp(name, "ISO88591") == 0) && convert_as_declared(source, name)) return true;
    source->guessed_encoding = chinese && convert(source, "GB18030", NULL)                              ? "GB2312"
                               : convert(source, "CP1252", NULL) || convert(source, "ISO-8859-1", NULL) ? "Latin-1"
                                                                                                        : NULL;
    return source->guessed_encoding || FAIL(failure, "cannot convert %.400s to UTF-8", source->path);
}

/* Drops marks at the start and padding at the end, and ends every line with a line feed alone. */
static void tidy(Source *source) {
    static const char mark[] = "\xEF\xBB\xBF";
    enum { DOS_END_OF_FILE = 0x1A };
    const char *from = source->text, *end = from + source->size;
    while (strncmp(from, mark, strlen(mark)) == 0)
        from += strlen(mark);
    while (end > from && (end[-1] == '\0' || end[-1] == DOS_END_OF_FILE))
        end--;
    char *to = source->text;
    for (; from < end; from++)
        if (*from != '\r')
            *to++ = *from;
        else if (from[1] != '\n')
            *to++ = '\n';
    *to = '\0';
    source->size = (size_t)(to - source->text);
}

bool source_read(Source *source, const char *path, Failure *failure) {
    *source = (Source){.path = path};
    FILE *file = fopen(path, "rbe");
    if (!file) return FAIL_AT(failure, path, 0, "cannot open it: %s", strerror(errno));
    const bool read = read_bytes(source, file, failure);
    (void)fclose(file);
    if (!read) return false;
    /* A mark may have been put before text that is not UTF-8. */
    if (!wide_encoding(source)) tidy(source);
    if (!decode(source, failure)) return false;
    tidy(source);
    if (source->size == 0) return FAIL_AT(failure, path, 1, "the file is empty");
    const char *zero = source->text + strlen(source->text);
    return zero == source->text + source->size ||
           FAIL_AT(failure, path, source_line_at(source, zero), "there is a zero byte here, so it is no text file");
}

void source_free(Source *source) {
    free(source->text);
    source->text = NULL;
}
