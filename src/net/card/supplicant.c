/*
 * wpa_supplicant's control socket. With external_sim=1 it asks us for its identity and for each
 * authentication. It then keeps that identity, so we make it forget when a connection ends. Doing
 * so any sooner would flush the key in use, and break the connection.
 */
#include <errno.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"
#include "net/card/links.h"
#include "net/sockets.h"
#include "proto/eap/identity.h"
#include "provision/cardfile.h"
#include "scheme/scheme.h"

enum { TIMEOUT_MS = 5000, MESSAGE_MAX = 4096 };

struct message {
    char text[MESSAGE_MAX + 1];
};

static bool receive(int fd, struct message *message, struct error *error)
{
    const ssize_t size = recv(fd, message->text, MESSAGE_MAX, 0);
    message->text[size < 0 ? 0 : size] = '\0';
    return size >= 0 || FAIL(error, "it does not answer: %s", strerror(errno));
}

static bool ask(int fd, struct span command, struct message *reply, struct error *error)
{
    return socket_send_all(fd, command, error) && receive(fd, reply, error);
}

/* Frees the command. */
static bool ask_for(int fd, char *command, struct message *reply, struct error *error)
{
    const bool ok = ask(fd, span_of_text(command), reply, error);
    release(command, strlen(command));
    return ok;
}

/* 0 if the network has neither of ours. EAP-AKA' wins, or its bidding would make the peer refuse.
 */
static enum eap_method method_of(const struct supplicant_link *link, unsigned long network)
{
    struct message reply;
    struct error ignored;
    if (!ask_for(link->commands, format_text("GET_NETWORK %lu eap", network), &reply, &ignored))
        return 0;
    return strstr(reply.text, "AKA'") ? EAP_AKA_PRIME : strstr(reply.text, "AKA") ? EAP_AKA : 0;
}

static bool open_card(struct card_file *file, const struct card_host_options *options)
{
    struct error error;
    const bool ok = card_file_open(file, options->card, options->keyring, &error);
    if (!ok)
        log_event(LOG_ERROR, "%s", error.text);
    return ok;
}

static void close_card(struct card_file *file)
{
    if (file->save_error.text[0])
        log_event(LOG_ERROR, "%s", file->save_error.text);
    card_file_close(file);
}

/* This also drops its cached keys and its identity for fast re-authentication. */
static bool make_it_forget(const struct supplicant_link *link,
                           const struct card_host_options *options, struct error *error)
{
    struct card_file file;
    struct message list;
    struct message reply;
    const bool opened = open_card(&file, options);
    const struct scheme *scheme = scheme_get(file.card.state.scheme);
    /* Other cards have no better identity to show than the server's pseudonym. */
    const bool drops_pseudonym = scheme->uses_pool;
    close_card(&file);
    if (!opened || (!drops_pseudonym && !scheme->conceal))
        return true;
    bool ok = ask(link->commands, span_of_text("LIST_NETWORKS"), &list, error);
    for (const char *line = strchr(list.text, '\n'); ok && line && line[1];
         line = strchr(line + 1, '\n')) {
        const unsigned long network = strtoul(line + 1, NULL, 10);
        if (method_of(link, network))
            ok = ask_for(link->commands, format_text("SET_NETWORK %lu identity NULL", network),
                         &reply, error) &&
                 (!drops_pseudonym ||
                  ask_for(link->commands,
                          format_text("SET_NETWORK %lu anonymous_identity NULL", network), &reply,
                          error));
    }
    return ok;
}

static bool give_identity(const struct supplicant_link *link,
                          const struct card_host_options *options, unsigned long network,
                          struct error *error)
{
    const enum eap_method method = method_of(link, network);
    struct card_file file;
    struct message reply;
    if (!method) /* another network's user name is none of our business */
        return true;
    struct identity_text shown = {{0}};
    const bool ready = open_card(&file, options) && card_file_identify(&file, &shown);
    const struct nai_text nai = eap_identity_permanent(method, shown.text, file.plmn);
    close_card(&file);
    return !ready ||
           ask_for(link->commands, format_text("CTRL-RSP-IDENTITY-%lu:%s", network, nai.text),
                   &reply, error);
}

static bool read_challenge(struct challenge *challenge, const char *request)
{
    char rand[33];
    char autn[33];
    return sscanf(request, ":UMTS-AUTH:%32[0-9a-f]:%32[0-9a-f]", rand, autn) == 2 &&
           hex_parse(challenge->rand.b, 16, rand) == 16 &&
           hex_parse(challenge->autn.b, 16, autn) == 16;
}

static bool authenticate(const struct supplicant_link *link,
                         const struct card_host_options *options, unsigned long network,
                         const char *request, struct error *error)
{
    struct card_reply card = {.verdict = CARD_MAC_FAILURE};
    const struct response *keys = &card.response;
    struct challenge challenge;
    struct message reply;
    struct buffer answer = {0};
    if (read_challenge(&challenge, request)) {
        struct card_file file;
        if (open_card(&file, options))
            card_authenticate(&file.card, &challenge, &card);
        close_card(&file);
    }
    write_format(&answer, "CTRL-RSP-SIM-%lu:", network);
    if (card.verdict == CARD_ACCEPTED)
        write_format(&answer, "UMTS-AUTH:%s:%s:%s", hex_of(keys->ik.b, sizeof keys->ik.b).text,
                     hex_of(keys->ck.b, sizeof keys->ck.b).text,
                     hex_of(keys->res.b, keys->res.size).text);
    else if (card.verdict == CARD_SYNC_FAILURE)
        write_format(&answer, "UMTS-AUTS:%s", hex_of(card.auts.b, sizeof card.auts.b).text);
    else
        write_format(&answer, "%s-FAIL", strncmp(request, ":GSM", 4) == 0 ? "GSM" : "UMTS");
    const bool ok = ask(link->commands, buffer_span(&answer), &reply, error);
    buffer_free(&answer);
    wipe(&card, sizeof card);
    return ok;
}

/* What follows the prefix, or NULL. */
static const char *after(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

bool supplicant_take_event(const struct supplicant_link *link,
                           const struct card_host_options *options, struct error *error)
{
    struct message message;
    char *rest = NULL;
    if (!receive(link->fd, &message, error))
        return false;
    /* Behind its level. Only the start counts, since an SSID further on is anybody's text. */
    const char *event = strchr(message.text, '>') ? strchr(message.text, '>') + 1 : "";
    const char *identity = after(event, "CTRL-REQ-IDENTITY-");
    const char *sim = after(event, "CTRL-REQ-SIM-");
    if (identity)
        return give_identity(link, options, strtoul(identity, NULL, 10), error);
    if (sim) {
        const unsigned long network = strtoul(sim, &rest, 10);
        return authenticate(link, options, network, rest, error);
    }
    const bool ended =
        after(event, "CTRL-EVENT-DISCONNECTED") || after(event, "CTRL-EVENT-EAP-FAILURE");
    return !ended || make_it_forget(link, options, error);
}

bool supplicant_connect(struct supplicant_link *link, const struct card_host_options *options,
                        struct error *error)
{
    struct message reply;
    link->fd = socket_connect_to_path(options->supplicant, TIMEOUT_MS, error);
    if (link->fd >= 0)
        link->commands = socket_connect_to_path(options->supplicant, TIMEOUT_MS, error);
    if (link->commands < 0 || !ask(link->fd, span_of_text("ATTACH"), &reply, error) ||
        !ask(link->commands, span_of_text("LIST_NETWORKS"), &reply, error))
        return false;
    /* STATUS would say more, but crashes eapol_test. */
    return strstr(reply.text, "\t[CURRENT]") || make_it_forget(link, options, error);
}

bool supplicant_is_there(const struct supplicant_link *link, struct error *error)
{
    struct message reply;
    return ask(link->commands, span_of_text("PING"), &reply, error);
}

void supplicant_close(struct supplicant_link *link)
{
    if (link->fd >= 0) {
        send(link->fd, "DETACH", strlen("DETACH"), MSG_DONTWAIT | MSG_NOSIGNAL);
        close(link->fd);
    }
    if (link->commands >= 0)
        close(link->commands);
    *link = (struct supplicant_link){-1, -1};
}
