/* The lab's messages, as named fields, and the record of those that were sent. */
#ifndef AKALIAS_LAB_MESSAGE_H
#define AKALIAS_LAB_MESSAGE_H

#include <jansson.h>

#include "base/buffer.h"
#include "base/imsi.h"

enum party { PARTY_CARD, PARTY_SERVING, PARTY_HOME, PARTY_AUSF, PARTY_ATTACKER, PARTY_COUNT };

enum message_kind {
    MESSAGE_NONE,
    MESSAGE_IDENTITY, /* the card's first */
    MESSAGE_NONCE,    /* where a scheme has a round before the challenge */
    MESSAGE_PROOF,    /* the card's answer to that */
    MESSAGE_CHALLENGE,
    MESSAGE_RESPONSE,
    MESSAGE_SYNC_FAILURE,
    MESSAGE_MAC_FAILURE,
    MESSAGE_ACCEPT,
    MESSAGE_REJECT,
    MESSAGE_REQUEST, /* within the core: for vectors */
    MESSAGE_VECTORS,
    MESSAGE_CONFIRMATION,
    MESSAGE_NOTE, /* not sent: something that `from` has worked out */
};

enum { FIELD_MAX_BYTES = 40, MESSAGE_MAX_FIELDS = 12 };

/* A value is right-aligned in whole bytes. An IMSI is 60 bits, one digit in each four. */
struct message_field {
    const char *name;
    unsigned bits;
    uint8_t bytes[FIELD_MAX_BYTES];
};

struct message {
    enum message_kind kind;
    const char *name;
    enum party from;
    enum party to;
    unsigned copies; /* of its fields, where it has several vectors; only the first is kept */
    size_t field_count;
    struct message_field fields[MESSAGE_MAX_FIELDS];
};

struct message message_new(enum message_kind kind, const char *name, enum party from,
                           enum party to);
void message_put(struct message *message, const char *name, struct span bytes);
void message_put_number(struct message *message, const char *name, unsigned bits, uint64_t number);
void message_put_imsi(struct message *message, const char *name, struct imsi imsi);

/* NULL, zeros or none if the message lacks it. */
const struct message_field *message_find(const struct message *message, const char *name);
void message_get(const struct message *message, const char *name, uint8_t *bytes, size_t size);
uint64_t message_number(const struct message *message, const char *name);
struct imsi field_imsi(const struct message_field *field);

void message_put_all(struct message *message, const struct message *source);

/* Of its fields alone, with no headers. */
unsigned message_bits(const struct message *message);

static inline bool is_on_air(const struct message *message)
{
    return message->kind != MESSAGE_NOTE &&
           (message->from == PARTY_CARD || message->to == PARTY_CARD ||
            message->from == PARTY_ATTACKER || message->to == PARTY_ATTACKER);
}

/* All zero is an empty one. */
struct trace {
    struct message *messages;
    size_t count;
    size_t capacity;
};

void trace_add(struct trace *trace, const struct message *message);
void trace_free(struct trace *trace);

/* One line, as "card -> serving: Attach request (60 bits) IMSI=001010000000001". */
void message_write_text(struct buffer *out, const struct message *message);

/* An array of those lines, from that message on. */
json_t *trace_to_json(const struct trace *trace, size_t first);

#endif
