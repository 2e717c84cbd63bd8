#include "lab/attackers/reading.h"

#include "lab/attackers/cryptanalysis.h"
#include "lab/protocols/jang.h"
#include "scheme/alias/wire.h"
#include "scheme/vmsi/wire.h"

enum { CERTAIN = 1000, COUNTER_BITS = 8 };

/* An IMSI in the clear, at the end of any field. */
static struct imsi imsi_in(const struct message_field *field)
{
    const struct imsi network = imsi_parse(LAB_NETWORK, strlen(LAB_NETWORK));
    const size_t size = (field->bits + 7) / 8;
    struct message_field end = {.bits = 4 * IMSI_MAX_DIGITS};
    if (size < 8)
        return (struct imsi){0};
    memcpy(end.bytes, field->bytes + size - 8, 8);
    const struct imsi imsi = field_imsi(&end);
    return imsi_starts_with(imsi, network) && number_of_tail(imsi_tail(imsi)) < IMSI_RANGE
               ? imsi
               : (struct imsi){0};
}

struct imsi read_imsi(const struct trace *view, const struct phone *own)
{
    struct hmsi_secrets secrets;
    for (size_t i = 0; i < view->count; i++)
        for (size_t f = 0; f < view->messages[i].field_count; f++)
            if (imsi_in(&view->messages[i].fields[f]).packed)
                return imsi_in(&view->messages[i].fields[f]);
    for (size_t n = 1; view_find(view, MESSAGE_IDENTITY, n)->kind != MESSAGE_NONE; n++)
        if (break_hmsi(&secrets, view_find(view, MESSAGE_CHALLENGE, 0),
                       view_find(view, MESSAGE_RESPONSE, 0), view_find(view, MESSAGE_IDENTITY, n)))
            return secrets.imsi;
    if (!own)
        return (struct imsi){0};
    return jang_decipher(own, view_find(view, MESSAGE_IDENTITY, 0),
                         view_find(view, MESSAGE_NONCE, 0), view_find(view, MESSAGE_PROOF, 0));
}

static unsigned bits_alike_at_start(const struct message_field *a, const struct message_field *b)
{
    unsigned bits = 0;
    while (bits < a->bits && !((a->bytes[bits / 8] ^ b->bytes[bits / 8]) & 0x80U >> bits % 8))
        bits++;
    return bits;
}

/* Whatever stays the same in what a card says, or counts up slowly, shows here. */
static unsigned fields_alike(const struct message *a, const struct message *b)
{
    unsigned score = 0;
    for (size_t i = 0; i < a->field_count; i++) {
        const struct message_field *same = message_find(b, a->fields[i].name);
        const unsigned alike = same ? bits_alike_at_start(&a->fields[i], same) : 0;
        score += alike == a->fields[i].bits ? CERTAIN : alike;
    }
    return score;
}

static bool foretells(const struct trace *earlier, const struct message *identity)
{
    const struct message *challenge = view_last(earlier, MESSAGE_CHALLENGE);
    const struct imsi shown = field_imsi(message_find(identity, "IMSI"));
    struct hmsi_secrets secrets;
    if (shown.packed)
        return (mmsi_leak(challenge) ^ number_of_tail(imsi_tail(shown))) >> COUNTER_BITS == 0;
    return break_hmsi(&secrets, challenge, view_last(earlier, MESSAGE_RESPONSE), identity);
}

/* Every `alias` card has the key that hides the bucket in a token. */
static uint16_t bucket_in(const struct trace *view, const struct phone *own)
{
    struct auts token;
    message_get(view_last(view, MESSAGE_SYNC_FAILURE), "AUTS", token.b, sizeof token);
    return token_bucket(&token, &own->card.state.k_group);
}

unsigned likeness(const struct trace *earlier, const struct trace *later, const struct phone *own)
{
    unsigned score = foretells(earlier, view_find(later, MESSAGE_IDENTITY, 0)) ? CERTAIN : 0;
    for (enum message_kind kind = MESSAGE_IDENTITY; kind <= MESSAGE_SYNC_FAILURE; kind++)
        score += fields_alike(view_last(earlier, kind), view_find(later, kind, 0));
    if (!own)
        return score;
    const struct imsi imsi = read_imsi(earlier, own);
    if (imsi.packed && imsi_equal(imsi, read_imsi(later, own)))
        score += CERTAIN;
    return score + (bucket_in(earlier, own) == bucket_in(later, own) ? CERTAIN : 0);
}
