/* What the files of the GSUP server share. */
#ifndef AKALIAS_NET_GSUP_SERVER_H
#define AKALIAS_NET_GSUP_SERVER_H

#include "net/admission.h"
#include "net/outbox.h"
#include "proto/gsup/hlr.h"

struct gsup_job;

struct gsup_connection {
    struct stream stream;
    struct gsup_peer peer;
    uint64_t heard_ms; /* before it has a name: when it connected */
    bool pinged;

    /* Location updates whose Insert-Subscriber-Data is not answered yet, oldest first. */
    struct gsup_job *first_update;
    struct gsup_job *last_update;
    unsigned update_count; /* with those that are still with the worker */
};

struct gsup_server {
    struct services services;
    struct streams streams;
    struct admission admission;
    struct outbox *outbox;
};

static inline struct gsup_server *gsup_server_of(const struct gsup_connection *connection)
{
    return connection->stream.set->owner;
}

/* Answers it, through the worker if need be. The message is copied. */
void gsup_take_request(struct gsup_connection *connection, const struct gsup_message *message);

/* Gives the oldest such update its verdict, if there is one. GSUP_NO_DOMAIN stands for either. */
void gsup_finish_update(struct gsup_connection *connection, struct imsi imsi,
                        enum gsup_domain domain, enum gsup_cause cause);

/* Fails the updates that began to wait before that time. */
void gsup_expire_updates(struct gsup_connection *connection, uint64_t before_ms);

#endif
