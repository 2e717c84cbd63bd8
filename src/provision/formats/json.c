/* JSON objects, in an array or one after another: from Open5GS, free5GC, PyHSS or ourselves. */
#include "base/secret.h"
#include "provision/formats/document.h"
#include "provision/formats/readers.h"
#include "provision/json_error.h"

enum { DOCUMENT_LIMIT = 1 << 20 };

static bool free5gc_add(struct document *document, struct error *error)
{
    const bool nested_sqn = json_is_object(json_at(document->root, "sequenceNumber"));
    document->batch->format = "free5gc";
    document_take(document, FIELD_IMSI, "ueId");
    document_take(document, FIELD_K, "encPermanentKey");
    document_take(document, FIELD_K, "permanentKey.permanentKeyValue");
    document_take(document, FIELD_OPC, "encOpcKey");
    document_take(document, FIELD_OPC, "opc.opcValue");
    document_take(document, FIELD_OP, "milenage.op.opValue");
    document_take(document, FIELD_AMF, "authenticationManagementField");
    document_take(document, FIELD_METHOD, "authenticationMethod");
    document_take(document, FIELD_SQN, nested_sqn ? "sequenceNumber.sqn" : "sequenceNumber");
    document->row.sqn_base = SQN_HEX;
    document->row.sqn_is_next = true;
    return document_add(document, ROW_WHOLE, error);
}

/* Plus one, since a map has no key 0. */
static uint64_t auc_id_of(struct document *document)
{
    return document_number(document, document->root, "auc_id", UINT32_MAX, 0) + 1;
}

static bool pyhss_subscriber_add(struct document *document, struct error *error)
{
    struct batch *batch = document->batch;
    struct profile profile = *batch->config->profiles;
    const struct ambr usual = profile.ambr;
    const json_t *root = document->root;
    document_take(document, FIELD_IMSI, "imsi");
    document_take(document, FIELD_MSISDN, "msisdn");
    document->row.text[FIELD_BARRED] = json_is_false(json_at(root, "enabled")) ? "true" : "false";
    profile.ambr.uplink = document_number(document, root, "ue_ambr_ul", BITRATE_MAX, usual.uplink);
    profile.ambr.downlink =
        document_number(document, root, "ue_ambr_dl", BITRATE_MAX, usual.downlink);
    profile_write_json(&document->profile, &profile);
    document->row.text[FIELD_PROFILE] = (const char *)document->profile.data;

    const char *imsi = document->row.text[FIELD_IMSI];
    if (imsi)
        map_put(&batch->imsi_by_auc_id, auc_id_of(document), imsi_parse(imsi, strlen(imsi)).packed);
    return document_add(document, ROW_KEYLESS, error);
}

static bool pyhss_auc_add(struct document *document, struct error *error)
{
    struct row *row = &document->row;
    const uint64_t *owner = map_get(&document->batch->imsi_by_auc_id, auc_id_of(document));
    if (owner) {
        const struct imsi_text imsi = imsi_format((struct imsi){*owner});
        row->text[FIELD_IMSI] = memcpy(document->numbers[FIELD_IMSI], imsi.text, sizeof imsi.text);
    }
    document_take(document, FIELD_IMSI, "imsi");
    document_take(document, FIELD_K, "ki");
    document_take(document, FIELD_OPC, "opc");
    document_take(document, FIELD_AMF, "amf");
    document_take(document, FIELD_SQN, "sqn");
    document_take(document, FIELD_ICCID, "iccid");
    row->sqn_base = SQN_DECIMAL;
    row->sqn_is_next = true;
    if (!row_has(row, FIELD_K) && !document->misfit)
        return FAIL(error,
                    "line %zu: there is no ki; PyHSS lists keys only with enable_insecure_auc",
                    document->line);
    if (!row_has(row, FIELD_IMSI) && !document->misfit)
        return batch_unsupported(document->batch, document->line,
                                 "these keys have no IMSI, so name the subscriber list too", error);
    return document_add(document, ROW_WHOLE, error);
}

static bool own_add(struct document *document, struct error *error)
{
    const json_t *profile = json_at(document->root, "profile");
    document->batch->format = "json";
    if (json_is_object(profile)) {
        const size_t size = json_dumpb(profile, NULL, 0, JSON_COMPACT);
        char *text = (char *)buffer_reserve(&document->profile, size + 1);
        text[json_dumpb(profile, text, size, JSON_COMPACT)] = '\0';
        document->row.text[FIELD_PROFILE] = text;
    }
    for (enum field field = 0; field < FIELD_COUNT; field++)
        document_take(document, field, field_names[field]);
    document_take(document, FIELD_K, "ki");
    const bool sqn_is_text = json_is_string(json_at(document->root, "sqn"));
    document->row.sqn_base = sqn_is_text ? document->batch->options->sqn_base : SQN_DECIMAL;
    return document_add(document, ROW_WHOLE, error);
}

static bool add(struct document *document, struct error *error)
{
    const json_t *root = document->root;
    if (!json_is_object(root))
        return FAIL(error, "line %zu: a subscriber must be a JSON object", document->line);
    if (json_object_get(root, "security") || json_object_get(root, "slice"))
        return open5gs_add(document, error);
    if (json_object_get(root, "ueId"))
        return free5gc_add(document, error);
    if (!json_object_get(root, "auc_id"))
        return own_add(document, error);
    document->batch->format = "pyhss";
    return (json_object_get(root, "subscriber_id") ? pyhss_subscriber_add : pyhss_auc_add)(document,
                                                                                           error);
}

static void advance(struct cursor *cursor, size_t bytes)
{
    const char *end = cursor->at + bytes;
    for (const char *at = cursor->at; (at = memchr(at, '\n', (size_t)(end - at))); at++)
        cursor->line++;
    cursor->at = end;
}

/* One at a time, so that memory stays small and errors have their line. */
static bool read_one(struct document *document, struct cursor *cursor, struct error *error)
{
    const struct batch *batch = document->batch;
    const size_t left = batch->size - (size_t)(cursor->at - batch->text);
    json_error_t problem;
    json_t *root = json_loadb(cursor->at, left < DOCUMENT_LIMIT ? left : DOCUMENT_LIMIT,
                              JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &problem);
    if (!root && problem.position >= DOCUMENT_LIMIT)
        return FAIL(error, "line %zu: one subscriber may take %d bytes", cursor->line,
                    DOCUMENT_LIMIT);
    if (!root)
        return json_failure(&problem, cursor->line, error);
    document->root = root;
    document->line = cursor->line;
    document->at = cursor->at;
    document->row = (struct row){0};
    document->profile.size = 0;
    const bool ok = add(document, error);
    json_decref(root);
    advance(cursor, (size_t)problem.position);
    return ok;
}

static bool read_all(struct batch *batch, struct error *error)
{
    struct document document = {.batch = batch};
    struct cursor cursor = {batch->text, 1};
    bool in_array = false;
    bool ok = true;
    batch->format = "json";
    while (ok) {
        advance(&cursor, strspn(cursor.at, " \t\n,"));
        if (!*cursor.at)
            break;
        if (*cursor.at == (in_array ? ']' : '[')) {
            in_array = !in_array;
            cursor.at++;
        } else {
            ok = read_one(&document, &cursor, error);
        }
    }
    buffer_free(&document.profile);
    wipe(&document, sizeof document);
    return ok && (!in_array || FAIL(error,
                                    "line %zu: the array is never closed, so the file is "
                                    "cut short",
                                    cursor.line));
}

static bool detect(const char *text)
{
    text += strspn(text, " \t\n");
    return *text == '{' || (*text == '[' && strchr("{[]", text[1 + strspn(text + 1, " \t\n")]));
}

const struct reader_of_files json_reader = {detect, read_all};
