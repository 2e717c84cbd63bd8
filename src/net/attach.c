#include "net/attach.h"

#include "base/secret.h"
#include "base/text.h"

static const struct access_network *const networks[] = {&s6a_access, &s6a_sctp_access, &sbi_access,
                                                        &radius_access, &gsup_access};

const struct access_network *attach_parse_url(struct attach_options *options, const char *url,
                                              struct error *error)
{
    struct buffer names = {0};
    for (size_t i = 0; i < COUNT_OF(networks); i++) {
        const char *behind = text_after(url, networks[i]->name);
        const bool has_tls = networks[i] == &s6a_access || networks[i] == &sbi_access;
        options->server.tls = has_tls && behind && text_after(behind, "+tls://");
        const char *rest =
            behind ? text_after(behind, options->server.tls ? "+tls://" : "://") : NULL;
        if (rest) {
            buffer_free(&names);
            return endpoint_parse(&options->server, rest, networks[i]->default_port, error)
                       ? networks[i]
                       : NULL;
        }
        write_format(&names, "%s%s://", i ? ", " : "", networks[i]->name);
        if (has_tls)
            write_format(&names, ", %s+tls://", networks[i]->name);
    }
    error_set(error, "'%.80s' is not HOST:PORT behind one of: %s", url, names.data);
    buffer_free(&names);
    return NULL;
}

void attempt_challenge(struct attempt *attempt, struct card *card,
                       const struct challenge *challenge, struct card_reply *reply)
{
    card_authenticate(card, challenge, reply);
    attempt->card_wants_reset = card->state.wants_refresh;
    attempt->rounds[attempt->round_count++] =
        (struct round){*challenge, reply->verdict, reply->auts, reply->response.res};
}

bool attempt_card_accepted(enum card_verdict verdict, struct error *reason)
{
    if (verdict == CARD_MAC_FAILURE)
        return FAIL(reason, "the card found the MAC wrong: its K or OPc is not the server's");
    return verdict == CARD_ACCEPTED || FAIL(reason, "the card refused a second challenge too");
}

bool attempt_res_matches(const struct res *given, const struct res *expected, struct error *reason)
{
    return (given->size == expected->size && secret_equal(given->b, expected->b, given->size)) ||
           FAIL(reason, "RES is not the expected one");
}
