#include "provision/export.h"

#include <inttypes.h>

#include "base/text.h"
#include "home/edit.h"

static bool is_exported(enum field field, enum export_detail detail)
{
    const bool secret = field == FIELD_K || field == FIELD_OPC || field > FIELD_ISSUED;
    return field != FIELD_OP && (detail == WITH_KEYS || !secret);
}

static bool shows_sqn(const struct subscriber *subscriber, enum export_detail detail)
{
    return detail != WITHOUT_TRACES || !subscriber_hides_imsi(subscriber);
}

static bool put(struct buffer *out, const char *text)
{
    write_span(out, span_of_text(text));
    return *text;
}

static bool put_number(struct buffer *out, uint64_t number)
{
    write_format(out, "%" PRIu64, number);
    return true;
}

static bool put_flag(struct buffer *out, bool flag)
{
    return put(out, flag ? "true" : "false");
}

static bool put_card_state(struct buffer *out, const struct state *state,
                           const struct subscriber *subscriber, enum field field)
{
    if (field == FIELD_ISSUED)
        return scheme_of(subscriber)->uses_pool && put_flag(out, subscriber_has_card(subscriber));
    if (!subscriber_has_card(subscriber))
        return false;
    const bool in_bucket = scheme_of(subscriber)->uses_buckets;
    switch (field) {
    case FIELD_BUCKET:
        return in_bucket && put_number(out, subscriber->bucket);
    case FIELD_K_GROUP:
        return in_bucket && put(out, hex_of(state->site.k_group, sizeof state->site.k_group).text);
    case FIELD_POOL:
        return put(out, imsi_format(state->site.pool).text);
    case FIELD_CURRENT:
        return put(out, imsi_format(subscriber->holds.current).text);
    default:
        return put(out, imsi_format(subscriber->holds.next).text);
    }
}

bool export_value(struct buffer *out, const struct state *state,
                  const struct subscriber *subscriber, enum field field, enum export_detail detail)
{
    const struct credentials *keys = &subscriber->keys;
    const uint8_t *ipv4 = subscriber->ipv4;
    if (!is_exported(field, detail))
        return false;
    switch (field) {
    case FIELD_IMSI:
        return put(out, imsi_format(subscriber->imsi).text);
    case FIELD_SCHEME:
        return put(out, scheme_of(subscriber)->name);
    case FIELD_K:
        return put(out, hex_of(keys->k.b, keys->k.size).text);
    case FIELD_OPC:
        return put(out, hex_of(keys->opc.b, opc_size(keys)).text);
    case FIELD_AMF:
        return put(out, hex_of(subscriber->amf.b, sizeof subscriber->amf.b).text);
    case FIELD_SQN: /* the 0x also keeps a spreadsheet's hands off it */
        if (shows_sqn(subscriber, detail))
            write_format(out, "0x%012" PRIx64, subscriber->sqn.value);
        return shows_sqn(subscriber, detail);
    case FIELD_ALGORITHM:
        return put(out, algorithm_name((enum algorithm)keys->algorithm));
    case FIELD_RES_LEN:
        return put_number(out, keys->res_size);
    case FIELD_ITERATIONS:
        return keys->algorithm == ALGORITHM_TUAK && put_number(out, keys->iterations);
    case FIELD_IND_BITS:
        return put_number(out, subscriber->ind_bits);
    case FIELD_METHOD:
        return put(out, method_name((enum auth_method)subscriber->method));
    case FIELD_ICCID:
        return put(out, subscriber->iccid);
    case FIELD_MSISDN:
        return put(out, imsi_format(subscriber->msisdn).text);
    case FIELD_IPV4:
        if (subscriber_has_ipv4(subscriber))
            write_format(out, "%u.%u.%u.%u", ipv4[0], ipv4[1], ipv4[2], ipv4[3]);
        return subscriber_has_ipv4(subscriber);
    case FIELD_PROFILE:
        return put(out, (const char *)texts_get(&state->texts[TEXT_PROFILE], subscriber->profile)
                            .data) ||
               put(out, "default");
    case FIELD_BARRED:
        return put_flag(out, subscriber->barred);
    case FIELD_REVEAL:
        return put_flag(out, subscriber->reveal);
    default:
        return put_card_state(out, state, subscriber, field);
    }
}

/* No string needs escaping: each was checked as digits, hex or a name when it came in. */
static bool is_json_string(const struct state *state, const struct subscriber *subscriber,
                           enum field field)
{
    if (field == FIELD_PROFILE)
        return texts_get(&state->texts[TEXT_PROFILE], subscriber->profile).data[0] != '{';
    return field != FIELD_RES_LEN && field != FIELD_ITERATIONS && field != FIELD_IND_BITS &&
           field != FIELD_BARRED && field != FIELD_REVEAL && field != FIELD_ISSUED &&
           field != FIELD_BUCKET && field != FIELD_SQN;
}

void export_json_members(struct buffer *out, const struct state *state,
                         const struct subscriber *subscriber, enum export_detail detail)
{
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        const size_t start = out->size;
        const char *quote = is_json_string(state, subscriber, field) ? "\"" : "";
        put(out, field ? ",\"" : "\"");
        put(out, field_names[field]);
        put(out, "\":");
        put(out, quote);
        if (field == FIELD_SQN
                ? shows_sqn(subscriber, detail) && put_number(out, subscriber->sqn.value)
                : export_value(out, state, subscriber, field, detail))
            put(out, quote);
        else
            out->size = start;
    }
}

void export_csv_titles(struct buffer *out, enum export_detail detail)
{
    for (enum field field = 0; field < FIELD_COUNT; field++)
        if (is_exported(field, detail))
            write_format(out, "%s%s", field ? "," : "", field_names[field]);
    put(out, "\n");
}

static void put_quoted(struct buffer *out, struct span text)
{
    put(out, "\"");
    for (size_t i = 0; i < text.size; i++)
        write_bytes(out, text.data[i] == '"' ? (const uint8_t *)"\"\"" : text.data + i,
                    text.data[i] == '"' ? 2 : 1);
    put(out, "\"");
}

void export_csv_row(struct buffer *out, const struct state *state,
                    const struct subscriber *subscriber, enum export_detail detail)
{
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        if (!is_exported(field, detail))
            continue;
        put(out, field ? "," : "");
        if (field == FIELD_PROFILE && !is_json_string(state, subscriber, field))
            put_quoted(out, texts_get(&state->texts[TEXT_PROFILE], subscriber->profile));
        else
            export_value(out, state, subscriber, field, detail);
    }
    put(out, "\n");
}
