#include "provision/formats/document.h"

#include <inttypes.h>

#include "base/text.h"

const json_t *json_at(const json_t *from, const char *path)
{
    while (from && *path) {
        const size_t length = strcspn(path, ".");
        from = json_object_getn(from, path, length);
        path += length + (path[length] == '.');
    }
    return json_is_null(from) ? NULL : from;
}

static void note_misfit(struct document *document, const char *path)
{
    if (!document->misfit)
        document->misfit = path;
}

/* NULL unless it is a string, a number or a truth value. */
static const char *as_text(const json_t *value, char room[32])
{
    static const char *const wrappers[] = {"$numberLong", "$numberInt", "$numberDouble"};
    for (size_t i = 0; json_is_object(value) && i < COUNT_OF(wrappers); i++)
        if (json_is_string(json_object_get(value, wrappers[i])))
            return json_string_value(json_object_get(value, wrappers[i]));
    if (json_is_boolean(value))
        return json_is_true(value) ? "true" : "false";
    if (json_is_integer(value))
        snprintf(room, 32, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        snprintf(room, 32, "%.17g", json_real_value(value));
    else
        return json_string_value(value);
    return room;
}

uint64_t document_number(struct document *document, const json_t *from, const char *path,
                         uint64_t max, uint64_t otherwise)
{
    char room[32];
    const json_t *value = json_at(from, path);
    const char *text = as_text(value, room);
    char *end = NULL;
    const double number = text ? strtod(text, &end) : 0;
    if (text && end != text && !*end && number >= 0 && number <= (double)max &&
        number == (double)(uint64_t)number)
        return (uint64_t)number;
    if (value)
        note_misfit(document, path);
    return otherwise;
}

const char *document_text(struct document *document, const json_t *from, const char *path)
{
    const json_t *value = json_at(from, path);
    if (value && !json_is_string(value))
        note_misfit(document, path);
    return json_is_string(value) ? json_string_value(value) : "";
}

void document_take(struct document *document, enum field field, const char *path)
{
    const json_t *value = json_at(document->root, path);
    if (field == FIELD_MSISDN && json_is_array(value))
        value = json_array_get(value, 0);
    if (!value || row_has(&document->row, field))
        return;
    const char *text = as_text(value, document->numbers[field]);
    if (!text)
        note_misfit(document, path);
    document->row.text[field] = text ? text + strspn(text, " ") : NULL;
}

bool document_add(struct document *document, enum row_kind kind, struct error *error)
{
    if (document->misfit)
        return FAIL(error, "line %zu: %s has a value of the wrong kind, or out of range",
                    document->line, document->misfit);
    return batch_add(document->batch, &document->row, kind, document->line, document->at, error);
}
