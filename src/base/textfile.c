#include "base/textfile.h"

#include <iconv.h>

#include "base/file.h"

struct signature {
    const char *bytes;
    size_t size;
    const char *meaning;
};

static const struct signature wide_marks[] = {
    {"\xff\xfe\0\0", 4, "UTF-32LE"},
    {"\0\0\xfe\xff", 4, "UTF-32BE"},
    {"\xff\xfe", 2, "UTF-16LE"},
    {"\xfe\xff", 2, "UTF-16BE"},
};

static const struct signature binary_files[] = {
    {"PK\3\4", 4, "a workbook or a ZIP archive; save the sheet as CSV, or unpack it"},
    {"\xd0\xcf\x11\xe0", 4, "an Excel workbook; save the sheet as CSV"},
    {"\x1f\x8b", 2, "compressed; unpack it with gunzip"},
    {"SQLite format 3", 15, "an SQLite database; for osmo-hlr's, use `sqlite3 hlr.db .dump`"},
    {"%PDF-", 5, "a PDF document, not a text file"},
};

static const struct signature replacements[] = {
    {"\xef\xbb\xbf", 3, ""},  {"\xe2\x80\x8b", 3, ""},  {"\xe2\x80\x8e", 3, ""},
    {"\xe2\x80\x8f", 3, ""},  {"\xe2\x81\xa0", 3, ""},  {"\xc2\xa0", 2, " "},
    {"\xe2\x80\xaf", 3, " "}, {"\xe2\x80\x89", 3, " "}, {"\xe3\x80\x80", 3, " "},
    {"\xa0", 1, " "},         {"\r\r\n", 3, "\n"},      {"\r\n", 2, "\n"},
    {"\r", 1, "\n"},          {"\x1a", 1, ""},
};

static const struct signature *match(const struct signature *list, size_t count, struct span bytes)
{
    for (size_t i = 0; i < count; i++)
        if (bytes.size >= list[i].size && memcmp(bytes.data, list[i].bytes, list[i].size) == 0)
            return &list[i];
    return NULL;
}

static const char *wide_encoding(struct span raw)
{
    const struct signature *mark = match(wide_marks, COUNT_OF(wide_marks), raw);
    if (mark)
        return mark->meaning;
    if (raw.size >= 4 && raw.data[0] && !raw.data[1] && raw.data[2] && !raw.data[3])
        return "UTF-16LE";
    if (raw.size >= 4 && !raw.data[0] && raw.data[1] && !raw.data[2] && raw.data[3])
        return "UTF-16BE";
    return NULL;
}

static bool convert_to_utf8(struct buffer *text, const char *encoding)
{
    struct buffer utf8 = {0};
    size_t in_left = text->size;
    size_t out_left = text->size / 2 * 3;
    char *in = (char *)text->data;
    char *out = (char *)buffer_reserve(&utf8, out_left + 1);
    iconv_t converter = iconv_open("UTF-8", encoding);
    bool ok = (intptr_t)converter != -1;
    if (ok) {
        ok = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
        iconv_close(converter);
    }
    utf8.size = (size_t)((uint8_t *)out - utf8.data);
    buffer_free(text);
    *text = utf8;
    return ok;
}

/* RFC 3629 section 4. Zero if these bytes do not start a character. */
static size_t utf8_length(struct span bytes)
{
    const uint8_t lead = bytes.data[0];
    const size_t length = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
    if (length == 0 || length > bytes.size)
        return 0;
    for (size_t i = 1; i < length; i++)
        if ((bytes.data[i] & 0xc0) != 0x80)
            return 0;
    const uint8_t second = bytes.data[1];
    const bool forbidden = (lead == 0xe0 && second < 0xa0) || (lead == 0xed && second > 0x9f) ||
                           (lead == 0xf0 && second < 0x90) || (lead == 0xf4 && second > 0x8f);
    return forbidden ? 0 : length;
}

/* In whole blocks, which the compiler can check many bytes at a time. */
static size_t plain_prefix(struct span text)
{
    enum { BLOCK = 64 };
    size_t size = 0;
    for (; size + BLOCK <= text.size; size += BLOCK) {
        uint8_t special = 0;
        for (const uint8_t *c = text.data + size; c < text.data + size + BLOCK; c++)
            special |= (uint8_t)((*c >> 7) | (*c == '\r') | (*c == 0x1a));
        if (special)
            break;
    }
    return size;
}

/* In place: nothing is replaced by something longer. */
static void normalise(struct buffer *text)
{
    const size_t clean = plain_prefix(buffer_span(text));
    uint8_t *out = text->data + clean;
    for (size_t at = clean; at < text->size;) {
        const uint8_t first = text->data[at];
        if (first < 0x80 && first != '\r' && first != 0x1a) {
            *out++ = text->data[at++];
            continue;
        }
        const struct span rest = {text->data + at, text->size - at};
        const struct signature *known = match(replacements, COUNT_OF(replacements), rest);
        size_t length = utf8_length(rest);
        if (known) {
            if (*known->meaning)
                *out++ = (uint8_t)*known->meaning;
            at += known->size;
        } else if (length == 0) {
            *out++ = '?';
            at++;
        } else {
            while (length-- > 0)
                *out++ = text->data[at++];
        }
    }
    *out = 0;
    text->size = (size_t)(out - text->data);
}

bool textfile_decode(struct buffer *text, const char *path, struct error *error)
{
    const struct signature *binary = match(binary_files, COUNT_OF(binary_files), buffer_span(text));
    if (binary)
        return FAIL(error, "%s is %s", path, binary->meaning);
    const char *encoding = wide_encoding(buffer_span(text));
    if (encoding && !convert_to_utf8(text, encoding))
        return FAIL(error, "%s starts as %s text, but is damaged or cut short", path, encoding);
    normalise(text);
    if (memchr(text->data, 0, text->size)) {
        size_t line = 1;
        for (const uint8_t *c = text->data; *c; c++)
            line += *c == '\n';
        return FAIL(error, "%s: line %zu: a NUL byte, so this is not a text file", path, line);
    }
    return true;
}

bool textfile_read(struct buffer *text, const char *path, size_t limit, struct error *error)
{
    return file_read(text, path, limit, error) && textfile_decode(text, path, error);
}
