#include "net/attach.h"

#include "base/secret.h"

static const struct access_network *const networks[] = {&s6a_access, &s6a_sctp_access, &sbi_access,
                                                        &radius_access, &gsup_access};

const struct access_network *attach_parse_url(struct attach_options *options, const char *url,
                                              struct error *error)
{
    struct buffer names = {0};
    const char *rest = strstr(url, "://");
    for (size_t i = 0; rest && i < COUNT_OF(networks); i++)
        if (span_equal(span_of_text(networks[i]->name),
                       (struct span){(const uint8_t *)url, (size_t)(rest - url)}))
            return endpoint_parse(&options->server, rest + 3, networks[i]->default_port, error)
                       ? networks[i]
                       : NULL;
    for (size_t i = 0; i < COUNT_OF(networks); i++)
        write_format(&names, "%s%s://", i ? ", " : "", networks[i]->name);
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
