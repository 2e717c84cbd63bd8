#include "net/s6a/client.h"

#include "base/clock.h"
#include "base/text.h"
#include "proto/s6a/codes.h"

enum { TIMEOUT_MS = 10000, READ_SIZE = 65536 };

static bool exchange_bytes(struct s6a_client *client, struct error *error)
{
    buffer_consume(&client->in, client->used);
    client->used = 0;
    return channel_exchange(&client->channel, &client->out, &client->in, error);
}

bool s6a_next_answer(struct s6a_client *client, struct diameter_message *answer,
                     struct error *error)
{
    for (;;) {
        const enum frame frame = diameter_read(
            answer, (struct span){client->in.data + client->used, client->in.size - client->used});
        if (frame == FRAME_PARTIAL) {
            if (!exchange_bytes(client, error))
                return false;
            continue;
        }
        if (frame != FRAME_WHOLE)
            return FAIL(error, "the server does not speak Diameter");
        client->used += diameter_size(answer);
        if (!(answer->flags & FLAG_REQUEST))
            return true;
        /* Over SCTP, each message needs a write of its own. */
        struct buffer reply = {0};
        answer_write(&reply, &client->mme.node, answer, (struct result){.code = DIAMETER_SUCCESS});
        const bool sent = channel_send_all(&client->channel, buffer_span(&reply), error);
        buffer_free(&reply);
        if (!sent)
            return false;
    }
}

bool s6a_succeeded(const struct diameter_message *answer, struct error *error)
{
    struct span words;
    const struct result result = answer_result(answer, &words);
    if (result.code == DIAMETER_SUCCESS && !result.experimental)
        return true;
    error_set(error, "%s %u%s%.*s", result.experimental ? "Experimental-Result" : "Result-Code",
              result.code, words.size ? ", " : "", (int)(words.size < 300 ? words.size : 300),
              words.size ? (const char *)words.data : "");
    text_make_printable(error->text);
    return false;
}

bool s6a_open(struct s6a_client *client, const struct attach_options *options,
              enum transport transport, struct error *error)
{
    const struct endpoint *server = &options->server;
    const char *origin_host = options->origin_host;
    const char *dot = strchr(origin_host, '.');
    struct diameter_message answer;
    *client = (struct s6a_client){
        .mme = {{origin_host, dot ? dot + 1 : origin_host, APPLICATION_S6A, (uint32_t)clock_now(),
                 0},
                client->home_realm,
                options->plmn},
        .last_id = (uint32_t)clock_monotonic_us(),
    };
    buffer_reserve(&client->in, READ_SIZE);
    if (!channel_open(&client->channel, server, transport, options->tls, TIMEOUT_MS, error))
        return false;
    const struct ip_address address = socket_local_address(client->channel.fd);
    const size_t start =
        request_begin(&client->out, &client->mme.node, 0, COMMAND_CAPABILITIES, ++client->last_id);
    capabilities_write(&client->out, &client->mme.node, &address);
    diameter_end(&client->out, start);
    if (!s6a_next_answer(client, &answer, error) || !s6a_succeeded(&answer, error))
        return FAIL_AT(error, "%s port %u did not accept this MME", server->host, server->port);
    const struct span realm = avp_find(answer.avps, AVP_ORIGIN_REALM).data;
    if (!is_host_name(realm, HOST_NAME_LIMIT))
        return FAIL(error, "the server names no realm");
    memcpy(client->home_realm, realm.data, realm.size);
    if (options->realm)
        client->mme.home_realm = options->realm;
    return true;
}

bool s6a_connect(struct s6a_client *client, const struct endpoint *server, enum transport transport,
                 const char *origin_host, struct plmn plmn, struct error *error)
{
    const struct attach_options options = {
        .server = *server, .plmn = plmn, .origin_host = origin_host};
    return s6a_open(client, &options, transport, error);
}

void s6a_disconnect(struct s6a_client *client)
{
    struct diameter_message answer;
    struct error ignored;
    if (client->home_realm[0] && client->out.size == 0) {
        disconnect_write(&client->out, &client->mme.node, ++client->last_id, DISCONNECT_NOT_NEEDED);
        s6a_next_answer(client, &answer, &ignored);
    }
    channel_close(&client->channel);
    buffer_free(&client->in);
    buffer_free(&client->out);
}
