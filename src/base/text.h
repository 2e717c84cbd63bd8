/* Numbers and bytes as text. */
#ifndef AKALIAS_BASE_TEXT_H
#define AKALIAS_BASE_TEXT_H

#include "base/bytes.h"

/* Room for the longest key, 64 bytes. */
struct hex_text {
    char text[129];
};

struct hex_text hex_of(const uint8_t *bytes, size_t size);

/* Reads whole bytes in either case, and skips spaces. Returns how many, or 0 if it is not hex. */
size_t hex_parse(uint8_t *bytes, size_t capacity, const char *text);

/* Digits of that base (10 or 16) and nothing else, up to `max`. */
bool number_parse(uint64_t *number, const char *text, unsigned base, uint64_t max);

bool text_is_digits(const char *text);

/* What follows the prefix, or NULL if the text does not start with it. */
const char *text_after(const char *text, const char *prefix);

/* The words that people use for true and false, in any case. */
bool flag_parse(bool *flag, const char *text);

/* The position of a word in a list, ignoring case, or -1. */
int word_index(const char *word, const char *const *words, size_t count);

/* Replaces control characters, so that others' text cannot forge a line or drive a terminal. */
void text_make_printable(char *text);

#endif
