#include "provision/factors.h"

#include <ctype.h>

#include "base/file.h"
#include "base/text.h"
#include "base/textfile.h"

enum { FACTOR_FILE_LIMIT = 1 << 13, TEMPLATE_SIZE = sizeof(struct finger_template) };

static size_t count_question_marks(const struct buffer *text)
{
    size_t count = 0;
    for (size_t i = 0; i < text->size; i++)
        count += text->data[i] == '?';
    return count;
}

static struct span trim(struct span text)
{
    while (text.size > 0 && isspace(text.data[text.size - 1]))
        text.size--;
    for (; text.size > 0 && isspace(text.data[0]); text.size--)
        text.data++;
    return text;
}

bool password_parse(struct password *password, struct buffer *raw, const char *source,
                    struct error *error)
{
    const size_t marks = count_question_marks(raw);
    if (!textfile_decode(raw, source, error))
        return false;
    /* A legacy code page's letters would all count as '?', and could never be typed again. */
    if (count_question_marks(raw) > marks)
        return FAIL(error, "%s has letters of a legacy code page; it must be UTF-8", source);
    const struct span line = trim(buffer_span(raw));
    if (line.size == 0)
        return FAIL(error, "%s is empty", source);
    if (line.size > PASSWORD_MAX || memchr(line.data, '\n', line.size))
        return FAIL(error, "%s must be one line of at most %d bytes", source, PASSWORD_MAX);
    *password = (struct password){.size = line.size};
    bytes_copy(password->b, line.data, line.size);
    return true;
}

bool factors_read_password(struct factors *factors, const char *path, struct error *error)
{
    struct buffer raw = {0};
    const bool ok = file_read(&raw, path, FACTOR_FILE_LIMIT, error) &&
                    password_parse(&factors->password, &raw, path, error);
    buffer_free(&raw);
    return ok;
}

static bool parse_template(struct finger_template *reading, struct buffer *raw, const char *path)
{
    struct error ignored;
    /* Half a template in hex is as long as a whole one in bytes. */
    if (raw->size == TEMPLATE_SIZE &&
        strspn((const char *)raw->data, "0123456789abcdefABCDEF \t\r\n") < raw->size) {
        bytes_copy(reading->b, raw->data, TEMPLATE_SIZE);
        return true;
    }
    if (!textfile_decode(raw, path, &ignored))
        return false;
    for (size_t i = 0; i < raw->size; i++)
        if (isspace(raw->data[i]))
            raw->data[i] = ' ';
    return hex_parse(reading->b, TEMPLATE_SIZE, (const char *)raw->data) == TEMPLATE_SIZE;
}

bool factors_read_template(struct factors *factors, const char *path, struct error *error)
{
    struct buffer raw = {0};
    factors->has_template =
        file_read(&raw, path, FACTOR_FILE_LIMIT, error) &&
        (parse_template(&factors->reading, &raw, path) ||
         FAIL(error, "%s is not a template, which is %d raw bytes or %d hex digits", path,
              TEMPLATE_SIZE, 2 * TEMPLATE_SIZE));
    buffer_free(&raw);
    return factors->has_template;
}
