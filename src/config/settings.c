#include "config/settings.h"

#include <stdarg.h>

#include "base/address.h"
#include "base/buffer.h"
#include "base/text.h"

static bool syntax_error(const yaml_parser_t *parser, struct span text, struct error *error)
{
    size_t line = parser->problem_mark.line + 1;
    for (size_t at = 0; parser->error == YAML_READER_ERROR && at < parser->problem_offset; at++)
        line += at < text.size && text.data[at] == '\n';
    const char *problem = parser->problem ? parser->problem : "out of memory";
    if (parser->context && parser->context_mark.line + 1 != line)
        return FAIL(error, "line %zu: %s, %s that starts on line %zu", line, problem,
                    parser->context, parser->context_mark.line + 1);
    const bool tab =
        parser->problem_mark.index < text.size && text.data[parser->problem_mark.index] == '\t';
    return FAIL(error, "line %zu: %s", line, tab ? "YAML takes spaces here, not a tab" : problem);
}

static void start(yaml_parser_t *parser, struct span text)
{
    yaml_parser_initialize(parser);
    yaml_parser_set_input_string(parser, text.data, text.size);
}

/* Before anything is built, for libyaml's time grows with the square of the depth. */
static bool check_shape(struct span text, struct error *error)
{
    yaml_parser_t parser;
    yaml_event_type_t type = YAML_NO_EVENT;
    int depth = 0;
    int documents = 0;
    bool ok = true;
    start(&parser, text);
    while (ok && type != YAML_STREAM_END_EVENT) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event)) {
            ok = syntax_error(&parser, text, error);
            break;
        }
        const size_t line = event.start_mark.line + 1;
        type = event.type;
        depth += (type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT) -
                 (type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT);
        documents += type == YAML_DOCUMENT_START_EVENT;
        if (depth > YAML_MAX_DEPTH)
            ok = FAIL(error, "line %zu: nested more than %d deep", line, YAML_MAX_DEPTH);
        else if (documents > 1 && depth > 0)
            ok = FAIL(error, "line %zu: a second YAML document; there may be only one", line);
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return ok;
}

bool settings_parse(yaml_document_t *document, struct span text, struct error *error)
{
    yaml_parser_t parser;
    if (text.size > YAML_MAX_SIZE)
        return FAIL(error, "YAML may be at most %d bytes long", YAML_MAX_SIZE);
    if (!check_shape(text, error))
        return false;
    start(&parser, text);
    const bool ok = yaml_parser_load(&parser, document) || syntax_error(&parser, text, error);
    yaml_parser_delete(&parser);
    return ok;
}

struct value settings_root(yaml_document_t *document)
{
    return (struct value){document, yaml_document_get_root_node(document), "the file"};
}

size_t value_line(struct value value)
{
    return value.node ? value.node->start_mark.line + 1 : 1;
}

bool value_must_be(struct value value, struct error *error, const char *format, ...)
{
    char expected[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(expected, sizeof expected, format, arguments);
    va_end(arguments);
    const char *text = value_text(value);
    /* The wrong file may have been named, so nothing as long as a key is quoted. */
    if (text && strlen(text) < 32)
        return FAIL(error, "line %zu: %s must be %s, not '%s'", value_line(value), value.name,
                    expected, text);
    return FAIL(error, "line %zu: %s must be %s", value_line(value), value.name, expected);
}

static bool has_type(struct value value, yaml_node_type_t type)
{
    return value.node && value.node->type == type;
}

const char *value_text(struct value value)
{
    return has_type(value, YAML_SCALAR_NODE) ? (const char *)value.node->data.scalar.value : NULL;
}

static bool is_absent(struct value value)
{
    static const char *const nothing[] = {"", "~", "null"};
    const char *text = value_text(value);
    return !value.node || (text && value.node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                           word_index(text, nothing, COUNT_OF(nothing)) >= 0);
}

size_t list_length(struct value list)
{
    if (!has_type(list, YAML_SEQUENCE_NODE))
        return !is_absent(list);
    return (size_t)(list.node->data.sequence.items.top - list.node->data.sequence.items.start);
}

struct value list_item(struct value list, size_t index)
{
    if (has_type(list, YAML_SEQUENCE_NODE))
        list.node =
            yaml_document_get_node(list.document, list.node->data.sequence.items.start[index]);
    return list;
}

bool value_is_mapping(struct value value)
{
    return has_type(value, YAML_MAPPING_NODE);
}

size_t mapping_length(struct value mapping)
{
    if (!value_is_mapping(mapping))
        return 0;
    return (size_t)(mapping.node->data.mapping.pairs.top - mapping.node->data.mapping.pairs.start);
}

static struct value mapping_key(struct value mapping, size_t index)
{
    const int key = mapping.node->data.mapping.pairs.start[index].key;
    return (struct value){mapping.document, yaml_document_get_node(mapping.document, key), ""};
}

struct value mapping_item(struct value mapping, size_t index)
{
    const int item = mapping.node->data.mapping.pairs.start[index].value;
    const char *name = value_text(mapping_key(mapping, index));
    return (struct value){mapping.document, yaml_document_get_node(mapping.document, item),
                          name ? name : ""};
}

static bool unknown_setting(struct value mapping, size_t index, const struct setting *settings,
                            size_t count, struct error *error)
{
    struct buffer names = {0};
    for (size_t i = 0; i < count; i++) {
        write_span(&names, span_of_text(i ? ", " : ""));
        write_span(&names, span_of_text(settings[i].name));
    }
    error_set(error, "line %zu: %s has no setting '%.31s'; it has %.*s",
              value_line(mapping_key(mapping, index)), mapping.name,
              mapping_item(mapping, index).name, (int)names.size, (const char *)names.data);
    buffer_free(&names);
    return false;
}

bool settings_read(void *object, struct value mapping, const struct setting *settings, size_t count,
                   struct error *error)
{
    uint64_t seen = 0;
    if (!value_is_mapping(mapping) && !is_absent(mapping))
        return value_must_be(mapping, error, "settings, such as '%s: ...'", settings[0].name);
    for (size_t i = 0; i < mapping_length(mapping); i++) {
        const struct value item = mapping_item(mapping, i);
        size_t which = 0;
        while (which < count && strcmp(settings[which].name, item.name) != 0)
            which++;
        if (which == count)
            return unknown_setting(mapping, i, settings, count, error);
        if (seen >> which & 1)
            return FAIL(error, "line %zu: %s is set twice", value_line(mapping_key(mapping, i)),
                        item.name);
        seen |= UINT64_C(1) << which;
        const struct setting *setting = &settings[which];
        if (!is_absent(item) &&
            !setting->read((char *)object + setting->offset, item, setting, error))
            return false;
    }
    return true;
}

bool read_flag(void *field, struct value value, const struct setting *setting, struct error *error)
{
    (void)setting;
    const char *text = value_text(value);
    return (text && flag_parse(field, text)) || value_must_be(value, error, "true or false");
}

bool read_number(void *field, struct value value, const struct setting *setting,
                 struct error *error)
{
    const char *text = value_text(value);
    uint64_t number = 0;
    if (!text || !number_parse(&number, text, 10, setting->max) || number < setting->min)
        return value_must_be(value, error, "a number from %u to %u", setting->min, setting->max);
    *(uint32_t *)field = (uint32_t)number;
    return true;
}

static bool read_duration(uint32_t *field, struct value value, const struct setting *setting,
                          uint64_t unit_ms, struct error *error)
{
    static const char *const units[] = {"ms", "s", "m", "h", "d"};
    static const uint64_t lengths_ms[] = {1, 1000, 60000, 3600000, 86400000};
    const char *text = value_text(value) ? value_text(value) : "";
    const size_t digits = strspn(text, "0123456789");
    const char *suffix = strcmp(text, "0") == 0 ? "s" : text + digits + (text[digits] == ' ');
    const int unit = word_index(suffix, units, COUNT_OF(units));
    if (digits > 0 && digits < 10 && unit >= 0) {
        const uint64_t total_ms = strtoull(text, NULL, 10) * lengths_ms[unit];
        *field = (uint32_t)(total_ms / unit_ms);
        if (total_ms % unit_ms == 0 && total_ms >= setting->min * unit_ms &&
            total_ms <= setting->max * unit_ms)
            return true;
    }
    const char *name = unit_ms == 1 ? "ms" : "s";
    return value_must_be(value, error, "a time from %u%s to %u%s, with its unit (ms, s, m, h, d)",
                         setting->min, name, setting->max, name);
}

bool read_seconds(void *field, struct value value, const struct setting *setting,
                  struct error *error)
{
    return read_duration(field, value, setting, 1000, error);
}

bool read_milliseconds(void *field, struct value value, const struct setting *setting,
                       struct error *error)
{
    return read_duration(field, value, setting, 1, error);
}

bool read_text(void *field, struct value value, const struct setting *setting, struct error *error)
{
    const char *text = value_text(value);
    if (!text || strlen(text) < setting->min || strlen(text) > setting->max)
        return FAIL(error, "line %zu: %s must be %u to %u characters", value_line(value),
                    value.name, setting->min, setting->max);
    memcpy(field, text, strlen(text) + 1);
    return true;
}

bool read_host_name(void *field, struct value value, const struct setting *setting,
                    struct error *error)
{
    const char *text = value_text(value);
    if (!text || !is_host_name(span_of_text(text), setting->max))
        return value_must_be(value, error, "up to %u letters, digits, '-' and '.'", setting->max);
    memcpy(field, text, strlen(text) + 1);
    return true;
}
