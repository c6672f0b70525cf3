#include "tests/fuzz/text_mutator.h"

#include "drive/base/bytes.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

enum { WORD_BYTES = 400, TRIES = 16 };

typedef struct {
    uint8_t *data;
    size_t size, room;
    unsigned seed;
} Text;

typedef struct {
    size_t start, end;
} Span;

static size_t below(Text *text, size_t limit) {
    return (size_t)rand_r(&text->seed) % limit;
}

static bool in_word(uint8_t letter) {
    return isalnum(letter) || (letter && strchr("#_.-+$", letter));
}

static bool is_number(const Text *text, Span word) {
    return word.start < word.end && (isdigit(text->data[word.start]) || strchr("#-", text->data[word.start]));
}

static Span any_word(Text *text) {
    Span word = {below(text, text->size)};
    while (word.start < text->size && !in_word(text->data[word.start]))
        word.start++;
    for (word.end = word.start; word.end < text->size && in_word(text->data[word.end]);)
        word.end++;
    while (word.start > 0 && in_word(text->data[word.start - 1]))
        word.start--;
    return word;
}

/* Neither the name of an XML element nor what stands before an equals sign, if a few tries can find one. */
static Span any_value(Text *text, bool number) {
    Span word = {0};
    for (unsigned i = 0; i < TRIES; i++) {
        word = any_word(text);
        const uint8_t *before = text->data + word.start;
        const bool is_name = (word.start > 0 && before[-1] == '<') || (word.start > 1 && before[-2] == '<') ||
                             (word.end < text->size && text->data[word.end] == '=');
        if (number ? is_number(text, word) : !is_name) break;
    }
    return word;
}

static size_t after(const Text *text, size_t at, uint8_t letter) {
    const uint8_t *found = memchr(text->data + at, letter, text->size - at);
    return found ? (size_t)(found - text->data) + 1 : text->size;
}

/* The first element that opens at or after `at`, with all that it holds. */
static Span element_from(const Text *text, size_t at) {
    Span element = {text->size, text->size};
    for (unsigned depth = 0; (at = after(text, at, '<')) < text->size;) {
        const bool closes = text->data[at] == '/';
        if (closes && !depth) continue;
        if (!depth) element.start = at - 1;
        at = after(text, at, '>');
        depth = closes ? depth - 1 : depth + (text->data[at - 2] != '/');
        if (!depth) return (Span){element.start, at};
    }
    return element;
}

/* An element, or one or a few lines. */
static Span any_part(Text *text) {
    enum { MOST_LINES = 6 };
    Span part = {below(text, text->size)};
    if (memmem(text->data, text->size, "</", 2)) return element_from(text, part.start);
    while (part.start > 0 && text->data[part.start - 1] != '\n')
        part.start--;
    part.end = part.start;
    for (size_t lines = below(text, 2) ? 1 : 1 + below(text, MOST_LINES); lines > 0; lines--)
        part.end = after(text, part.end, '\n');
    return part;
}

/* `with` may lie in the text. */
static void replace(Text *text, Span span, const void *with, size_t size) {
    const size_t new_size = text->size - (span.end - span.start) + size;
    uint8_t *copy = new_size <= text->room ? malloc(size + 1) : NULL;
    if (!copy) return;
    memcpy(copy, with, size);
    memmove(text->data + span.start + size, text->data + span.end, text->size - span.end);
    memcpy(text->data + span.start, copy, size);
    text->size = new_size;
    free(copy);
}

static void put_extreme_number(Text *text) {
    static const char numbers[] = "0 1 2 3 7 8 9 16 17 24 32 33 63 64 65 127 128 254 255 256 402 1024 4096 32767 32768 "
                                  "65535 65536 2147483647 2147483648 4294967295 4294967296 9223372036854775807 "
                                  "18446744073709551615 -1 -2 -129 -32769 -2147483648 -9223372036854775808 0.5 -0.0 "
                                  "1e-9 1e-38 1e-320 1e9 1e19 3e38 1e39 -1e300 nan inf FF FFFFFFFF 00000080 0000C07F ";
    const char *number = numbers + below(text, sizeof numbers - 1);
    while (number > numbers && number[-1] != ' ')
        number--;
    replace(text, any_value(text, true), number, strcspn(number, " "));
}

static void change_digit(Text *text) {
    static const char digits[] = "0123456789ABCDEF";
    const Span number = any_value(text, true);
    if (number.start == number.end) return;
    const size_t at = number.start + below(text, number.end - number.start);
    text->data[at] = (uint8_t)digits[below(text, below(text, 2) ? 10 : 16)];
}

static void copy_value(Text *text) {
    const bool number = below(text, 2);
    const Span from = any_value(text, number);
    replace(text, any_value(text, number), text->data + from.start, from.end - from.start);
}

/* By libFuzzer, which has the dictionary and what the code compared. Starting from nothing brings those in whole. */
static void mutate_value(Text *text) {
    uint8_t word[WORD_BYTES];
    const Span span = any_value(text, false);
    const size_t size = below(text, 2) && span.end - span.start < sizeof word ? span.end - span.start : 0;
    memcpy(word, text->data + span.start, size);
    replace(text, span, word, LLVMFuzzerMutate(word, size, sizeof word));
}

/* Texts are cut to fit, and a cut may fall inside a letter. */
static void lengthen_value(Text *text) {
    static const char *const letters[] = {"1", "a", "\xC3\xA9", "\xE4\xB8\xAD"};
    char word[WORD_BYTES];
    const char *letter = letters[below(text, COUNT_OF(letters))];
    const size_t size = below(text, sizeof word / strlen(letter)) * strlen(letter), end = any_value(text, false).end;
    for (size_t i = 0; i < size; i++)
        word[i] = letter[i % strlen(letter)];
    replace(text, (Span){end, end}, word, size);
}

static void delete_part(Text *text) {
    replace(text, any_part(text), "", 0);
}

static void copy_part(Text *text) {
    const Span part = any_part(text);
    const size_t to = below(text, 2) ? part.end : any_part(text).start;
    replace(text, (Span){to, to}, text->data + part.start, part.end - part.start);
}

static void mutate_bytes(Text *text) {
    text->size = LLVMFuzzerMutate(text->data, text->size, text->room);
}

size_t mutate_text(uint8_t *data, size_t size, size_t room, unsigned seed) {
    static void (*const mutations[])(Text *) = {
        put_extreme_number, put_extreme_number, change_digit, change_digit, copy_value,   copy_value,  mutate_value,
        mutate_value,       lengthen_value,     delete_part,  copy_part,    mutate_bytes, mutate_bytes};
    Text text = {data, size, room, seed};
    (size ? mutations[below(&text, COUNT_OF(mutations))] : mutate_bytes)(&text);
    return text.size;
}
