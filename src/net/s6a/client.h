/* An MME's connection to an HSS, ours or not. Every call blocks. */
#ifndef AKALIAS_NET_S6A_CLIENT_H
#define AKALIAS_NET_S6A_CLIENT_H

#include "net/attach.h"
#include "net/channel.h"
#include "proto/s6a/mme.h"

struct s6a_client {
    struct channel channel;
    struct mme mme;
    char home_realm[HOST_NAME_LIMIT + 1];
    uint32_t last_id;
    struct buffer out; /* requests that are not sent yet */
    struct buffer in;
    size_t used; /* of `in` */
};

/* Exchanges capabilities too. Whatever it returns, s6a_disconnect follows. */
bool s6a_open(struct s6a_client *client, const struct attach_options *options,
              enum transport transport, struct error *error);

/* The same, in the clear and to the realm that the server names. */
bool s6a_connect(struct s6a_client *client, const struct endpoint *server, enum transport transport,
                 const char *origin_host, struct plmn plmn, struct error *error);
void s6a_disconnect(struct s6a_client *client);

/*
 * The next answer, which holds until the next call. It sends `out` before it has to wait, and
 * answers the server's own requests.
 */
bool s6a_next_answer(struct s6a_client *client, struct diameter_message *answer,
                     struct error *error);

/* Whether it is a success; if not, `error` has the code and the server's words. */
bool s6a_succeeded(const struct diameter_message *answer, struct error *error);

#endif
