/* YAML, read by tables of settings. Every error names the line. */
#ifndef AKALIAS_CONFIG_SETTINGS_H
#define AKALIAS_CONFIG_SETTINGS_H

#include <yaml.h>

#include "base/bytes.h"
#include "base/error.h"

enum { YAML_MAX_SIZE = 4 << 20, YAML_MAX_DEPTH = 16 };

/* One node, and the name that it stands under. */
struct value {
    yaml_document_t *document;
    yaml_node_t *node; /* NULL in an empty document */
    const char *name;
};

/* On success, the caller deletes the document. */
bool settings_parse(yaml_document_t *document, struct span text, struct error *error);
struct value settings_root(yaml_document_t *document);

/* Always false. Gives "line N: NAME must be ...". */
bool value_must_be(struct value value, struct error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

size_t value_line(struct value value);

/* NULL unless it is a scalar. */
const char *value_text(struct value value);

/* A lone value counts as a list of one. */
size_t list_length(struct value list);
struct value list_item(struct value list, size_t index);

bool value_is_mapping(struct value value);
size_t mapping_length(struct value mapping);

/* Named by its key. */
struct value mapping_item(struct value mapping, size_t index);

struct setting;
typedef bool setting_reader(void *field, struct value value, const struct setting *setting,
                            struct error *error);

struct setting {
    const char *name;
    setting_reader *read;
    size_t offset;
    uint32_t min; /* for the readers that take a range */
    uint32_t max;
};

/* Refuses unknown and repeated names. A name with no value keeps its default. */
bool settings_read(void *object, struct value mapping, const struct setting *settings, size_t count,
                   struct error *error);

setting_reader read_flag;         /* bool */
setting_reader read_number;       /* uint32_t */
setting_reader read_seconds;      /* uint32_t, from "90s", "15m", "12h" or "7d" */
setting_reader read_milliseconds; /* the same, and "50ms" */
setting_reader read_text;         /* char[max + 1]; an error does not quote it */
setting_reader read_host_name;    /* char[max + 1] */

#endif
