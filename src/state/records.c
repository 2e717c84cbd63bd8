#include "state/records.h"

#include "aka/aka.h"
#include "aka/sqn.h"

enum { FLAG_BARRED = 1, FLAG_REVEAL = 2, FLAG_HAS_BUCKET = 4 };

static void write_head(struct buffer *out, enum record_kind kind, const struct subscriber *about)
{
    write_be(out, 1, kind);
    write_be(out, 4, about->slot);
}

void record_write_site(struct buffer *out, const struct site *site)
{
    write_be(out, 1, RECORD_SITE);
    write_be(out, 8, site->pool.packed);
    write_bytes(out, site->k_group, sizeof site->k_group);
    write_be(out, 8, (uint64_t)site->last_sweep);
}

void record_read_site(struct reader *in, struct site *site)
{
    site->pool.packed = read_u64(in);
    read_bytes(in, site->k_group, sizeof site->k_group);
    site->last_sweep = (int64_t)read_u64(in);
}

static void write_credentials(struct buffer *out, const struct credentials *keys)
{
    write_be(out, 1, keys->algorithm);
    write_be(out, 1, keys->res_size);
    write_be(out, 1, keys->iterations);
    write_be(out, 1, keys->k.size);
    write_bytes(out, keys->k.b, keys->k.size);
    write_bytes(out, keys->opc.b, opc_size(keys));
}

static bool read_credentials(struct reader *in, struct credentials *keys)
{
    *keys = (struct credentials){.algorithm = read_u8(in)};
    keys->res_size = read_u8(in);
    keys->iterations = read_u8(in);
    keys->k.size = read_u8(in);
    if (!aka_credentials_valid(keys))
        return false;
    read_bytes(in, keys->k.b, keys->k.size);
    read_bytes(in, keys->opc.b, opc_size(keys));
    return true;
}

void record_write_subscriber(struct buffer *out, const struct subscriber *subscriber)
{
    write_head(out, RECORD_SUBSCRIBER, subscriber);
    write_be(out, 8, subscriber->imsi.packed);
    write_credentials(out, &subscriber->keys);
    write_bytes(out, subscriber->amf.b, sizeof subscriber->amf.b);
    write_be(out, 1, subscriber->scheme);
    write_be(out, 1, subscriber->ind_bits);
    write_be(out, 1, subscriber->method);
    write_be(out, 1,
             (subscriber->barred ? FLAG_BARRED : 0U) | (subscriber->reveal ? FLAG_REVEAL : 0U) |
                 (subscriber->has_bucket ? FLAG_HAS_BUCKET : 0U));
    write_be(out, 2, subscriber->bucket);
    write_be(out, 4, subscriber->issued);
    write_be(out, 4, subscriber->profile);
    write_be(out, 8, subscriber->msisdn.packed);
    write_bytes(out, subscriber->ipv4, sizeof subscriber->ipv4);
    write_be(out, 1, strlen(subscriber->iccid));
    write_span(out, span_of_text(subscriber->iccid));
}

bool record_read_subscriber(struct reader *in, struct subscriber *subscriber)
{
    subscriber->imsi.packed = read_u64(in);
    if (!read_credentials(in, &subscriber->keys))
        return false;
    read_bytes(in, subscriber->amf.b, sizeof subscriber->amf.b);
    subscriber->scheme = read_u8(in);
    subscriber->ind_bits = read_u8(in);
    subscriber->method = read_u8(in);
    const uint8_t flags = read_u8(in);
    subscriber->barred = flags & FLAG_BARRED;
    subscriber->reveal = flags & FLAG_REVEAL;
    subscriber->has_bucket = flags & FLAG_HAS_BUCKET;
    subscriber->bucket = read_u16(in);
    subscriber->issued = read_u32(in);
    subscriber->profile = read_u32(in);
    subscriber->msisdn.packed = read_u64(in);
    read_bytes(in, subscriber->ipv4, sizeof subscriber->ipv4);
    const size_t iccid_length = read_u8(in);
    if (iccid_length > ICCID_MAX_DIGITS)
        return false;
    memset(subscriber->iccid, 0, sizeof subscriber->iccid);
    read_bytes(in, (uint8_t *)subscriber->iccid, iccid_length);
    return subscriber->imsi.packed && subscriber->scheme < SCHEME_ID_LIMIT &&
           subscriber->ind_bits <= IND_MAX_BITS && subscriber->method <= METHOD_EAP_AKA_PRIME;
}

void record_write_counters(struct buffer *out, const struct subscriber *subscriber)
{
    write_head(out, RECORD_COUNTERS, subscriber);
    write_be(out, SQN_SIZE, subscriber->sqn.value);
    write_be(out, 4, subscriber->last_challenge);
}

void record_read_counters(struct reader *in, struct subscriber *subscriber)
{
    subscriber->sqn.value = read_be(in, SQN_SIZE);
    subscriber->last_challenge = read_u32(in);
}

void record_write_holdings(struct buffer *out, const struct subscriber *subscriber)
{
    const struct holdings *holds = &subscriber->holds;
    write_head(out, RECORD_HOLDINGS, subscriber);
    write_be(out, 8, holds->current.packed);
    write_be(out, 8, holds->next.packed);
    write_be(out, 8, holds->rescue.packed);
    write_be(out, 8, holds->last_replaced.packed);
    write_be(out, 4, holds->draw_day);
    write_be(out, 4, holds->draws);
}

void record_read_holdings(struct reader *in, struct holdings *holds)
{
    holds->current.packed = read_u64(in);
    holds->next.packed = read_u64(in);
    holds->rescue.packed = read_u64(in);
    holds->last_replaced.packed = read_u64(in);
    holds->draw_day = read_u32(in);
    holds->draws = read_u32(in);
}

void record_write_entry(struct buffer *out, enum table table, struct map_entry entry)
{
    write_be(out, 1, RECORD_ENTRY);
    write_be(out, 1, table);
    write_be(out, 8, entry.key);
    write_be(out, 8, entry.value);
}

void record_write_text(struct buffer *out, enum text_kind kind, uint32_t number, struct span text)
{
    write_be(out, 1, RECORD_TEXT);
    write_be(out, 1, kind);
    write_be(out, 4, number);
    write_be(out, 4, text.size);
    write_span(out, text);
}
