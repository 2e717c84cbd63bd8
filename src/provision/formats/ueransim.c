/* UERANSIM's configuration of one phone. */
#include "base/secret.h"
#include "home/edit.h"
#include "provision/formats/readers.h"

static bool detect(const char *text)
{
    const char *line = find_line_starting(text, "supi").at;
    return line && line[4 + strspn(line + 4, " \"'")] == ':';
}

/* Each field goes in with the ones before it, so that an error names its own line. */
static bool check_by_line(const struct row *row, const size_t lines[FIELD_COUNT],
                          struct error *error)
{
    static const enum field order[] = {FIELD_IMSI, FIELD_AMF, FIELD_K, FIELD_OP, FIELD_OPC};
    struct row partial = {.text[FIELD_OP] = "00000000000000000000000000000000"};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(order); i++) {
        struct subscriber scratch = subscriber_defaults();
        if (row_has(row, order[i]))
            partial.text[order[i]] = row->text[order[i]];
        ok = row_apply(&partial, &scratch, error) || FAIL_AT(error, "line %zu", lines[order[i]]);
        wipe(&scratch, sizeof scratch);
    }
    return ok;
}

static bool read_phone(struct batch *batch, struct value root, struct error *error)
{
    struct row row = {0};
    size_t lines[FIELD_COUNT] = {0};
    struct value type = {.name = "opType"};
    for (size_t i = 0; i < mapping_length(root); i++) {
        const struct value item = mapping_item(root, i);
        const enum field field = field_of_title(item.name);
        if (strcasecmp(item.name, type.name) == 0)
            type = item;
        if (field != FIELD_IMSI && field != FIELD_K && field != FIELD_OP && field != FIELD_AMF)
            continue;
        if (lines[field])
            return FAIL(error, "line %zu: %s is set twice", value_line(item), item.name);
        row.text[field] = value_text(item);
        lines[field] = value_line(item);
    }
    const char *kind = value_text(type) ? value_text(type) : "";
    if (strcasecmp(kind, "OPC") == 0) {
        row.text[FIELD_OPC] = row.text[FIELD_OP];
        row.text[FIELD_OP] = NULL;
        lines[FIELD_OPC] = lines[FIELD_OP];
    } else if (strcasecmp(kind, "OP") != 0) {
        return value_must_be(type, error, "OP or OPC");
    }
    return check_by_line(&row, lines, error) &&
           batch_add(batch, &row, ROW_WHOLE, lines[FIELD_IMSI] ? lines[FIELD_IMSI] : 1, batch->text,
                     error);
}

static bool read_file(struct batch *batch, struct error *error)
{
    yaml_document_t document;
    batch->format = "ueransim";
    if (!settings_parse(&document, span_of_text(batch->text), error))
        return false;
    const bool ok = read_phone(batch, settings_root(&document), error);
    yaml_document_delete(&document);
    return ok;
}

const struct reader_of_files ueransim_reader = {detect, read_file};
