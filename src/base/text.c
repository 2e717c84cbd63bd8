#include "base/text.h"

#include <assert.h>
#include <string.h>
#include <strings.h>

enum { NOT_A_DIGIT = 16 };

/* With no branch, since random digits would be mispredicted. */
static unsigned digit_value(char c)
{
    const unsigned digit = (unsigned)c - '0';
    const unsigned letter = ((unsigned)c | 0x20) - 'a';
    const unsigned is_digit = digit < 10;
    const unsigned is_letter = letter < 6;
    return is_digit * digit + is_letter * (letter + 10) + (1 - is_digit - is_letter) * NOT_A_DIGIT;
}

struct hex_text hex_of(const uint8_t *bytes, size_t size)
{
    static const char digits[] = "0123456789abcdef";
    struct hex_text hex = {{0}};
    assert(2 * size < sizeof hex.text);
    for (size_t i = 0; i < size; i++) {
        hex.text[2 * i] = digits[bytes[i] >> 4];
        hex.text[2 * i + 1] = digits[bytes[i] & 15];
    }
    return hex;
}

size_t hex_parse(uint8_t *bytes, size_t capacity, const char *text)
{
    size_t digits = 0;
    for (; *text; text++) {
        if (*text == ' ')
            continue;
        const unsigned value = digit_value(*text);
        if (value == NOT_A_DIGIT || digits / 2 >= capacity)
            return 0;
        bytes[digits / 2] = (uint8_t)(digits % 2 ? bytes[digits / 2] | value : value << 4);
        digits++;
    }
    return digits % 2 ? 0 : digits / 2;
}

bool number_parse(uint64_t *number, const char *text, unsigned base, uint64_t max)
{
    uint64_t total = 0;
    if (!*text)
        return false;
    for (; *text; text++) {
        const unsigned value = digit_value(*text);
        if (value >= base || value > max || total > (max - value) / base)
            return false;
        total = total * base + value;
    }
    *number = total;
    return true;
}

bool text_is_digits(const char *text)
{
    return *text && text[strspn(text, "0123456789")] == '\0';
}

const char *text_after(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

bool flag_parse(bool *flag, const char *text)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    const int index = word_index(text, words, COUNT_OF(words));
    if (index >= 0)
        *flag = index % 2;
    return index >= 0;
}

int word_index(const char *word, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (words[i] && strcasecmp(word, words[i]) == 0)
            return (int)i;
    return -1;
}

void text_make_printable(char *text)
{
    for (unsigned char *c = (unsigned char *)text; *c; c++) {
        if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0) /* the C1 controls, in UTF-8 */
            c[0] = c[1] = '?';
        else if (*c < ' ' || *c == 0x7f)
            *c = '?';
    }
}
