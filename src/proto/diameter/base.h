/* What every Diameter node writes, server or client (RFC 6733 sections 5 to 7). */
#ifndef AKALIAS_PROTO_DIAMETER_BASE_H
#define AKALIAS_PROTO_DIAMETER_BASE_H

#include "proto/diameter/grammar.h"

struct diameter_node {
    const char *host;
    const char *realm;
    uint32_t application; /* of 3GPP's */
    uint32_t started;     /* the time, which makes its Session-Ids unique across restarts */

    /* Also offered, unless it is 0. Its answers get no application or session state from here. */
    uint32_t second_application;
};

/* `id` is the caller's count of its requests. Finish with diameter_end. */
size_t request_begin(struct buffer *out, const struct diameter_node *us, uint32_t application,
                     uint32_t command, uint32_t id);

/* The header, the session, the result and the origin. */
size_t answer_begin(struct buffer *out, const struct diameter_node *us,
                    const struct diameter_message *request, const struct result *result);
void answer_end(struct buffer *out, const struct diameter_message *request, size_t start);

/* An answer with nothing between those two. */
void answer_write(struct buffer *out, const struct diameter_node *us,
                  const struct diameter_message *request, struct result result);

/* Its message, if it has one, goes to `message`. */
struct result answer_result(const struct diameter_message *answer, struct span *message);

/* What CER and CEA share. */
void capabilities_write(struct buffer *out, const struct diameter_node *us,
                        const struct ip_address *address);

void watchdog_write(struct buffer *out, const struct diameter_node *us, uint32_t id);
void disconnect_write(struct buffer *out, const struct diameter_node *us, uint32_t id,
                      enum disconnect_cause cause);

#endif
