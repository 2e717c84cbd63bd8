/* Load over GSUP: Send-Auth-Info for one vector. */
#include "net/gsup/client.h"
#include "net/load/protocol.h"

struct sgsn_load {
    struct sgsn sgsn;
    struct map call_by_imsi; /* GSUP numbers no requests */
};

static bool connect_sgsn(void *self, struct load *load, struct error *error)
{
    struct sgsn *sgsn = &((struct sgsn_load *)self)->sgsn;
    load->channel = &sgsn->channel;
    return gsup_access.connect(sgsn, &load->plan->peer, error);
}

static void begin(void *self, struct load *load, uint32_t call)
{
    const struct imsi identity = load->calls[call].identity;
    map_put(&((struct sgsn_load *)self)->call_by_imsi, identity.packed, call);
    gsup_write_auth_request(&load->out, identity, GSUP_PS, 1, NULL);
}

static const char *find_fault(struct load_card *card, const struct gsup_answer *answer)
{
    const struct gsup_tuple *tuple = answer->tuples;
    const struct response *given = &tuple->vector.expected;
    struct response response;
    struct gsm_response gsm;
    if (answer->count != 1)
        return "another number of vectors than was asked for";
    const char *fault = load_card_answer(card, &tuple->vector.challenge, &response);
    if (fault)
        return fault;
    if (!res_equal(&response.res, &given->res) ||
        memcmp(&response.ck, &given->ck, sizeof response.ck) != 0 ||
        memcmp(&response.ik, &given->ik, sizeof response.ik) != 0)
        return "a wrong RES, CK or IK";
    gsm_convert(&gsm, &response);
    return tuple->has_gsm && memcmp(&gsm, &tuple->gsm, sizeof gsm) != 0 ? "a wrong SRES or Kc"
                                                                        : NULL;
}

static bool take_answer(struct sgsn_load *self, struct load *load, struct error *error)
{
    const struct gsup_answer *answer = &self->sgsn.answer;
    const uint64_t *found = map_get(&self->call_by_imsi, answer->message.imsi.packed);
    if (!found)
        return FAIL(error, "the server answered a request that was not made");
    const uint32_t call = (uint32_t)*found;
    map_remove(&self->call_by_imsi, answer->message.imsi.packed);
    if (answer->message.role == GSUP_RESULT)
        load_judge(load, call, find_fault(load->calls[call].card, answer));
    else
        load_finish(load, call, LOAD_REFUSED, gsup_cause_text(answer->cause));
    return true;
}

static bool receive(void *self, struct load *load, struct span *bytes, struct error *error)
{
    struct sgsn *sgsn = &((struct sgsn_load *)self)->sgsn;
    struct ipa_frame frame;
    for (size_t size = 0; (size = ipa_read(&frame, *bytes)) > 0; span_advance(bytes, size)) {
        if (!ipa_is_gsup(&frame))
            gsup_client_control(&load->out, &frame, sgsn->name);
        else if (!gsup_read_answer(&sgsn->answer, &frame))
            return FAIL(error, "the server's answer is malformed, or has no whole UMTS vector");
        else if (sgsn->answer.message.procedure == GSUP_SEND_AUTH_INFO &&
                 !take_answer(self, load, error))
            return false;
    }
    return true;
}

static void disconnect(void *self, struct load *load)
{
    struct sgsn_load *state = self;
    (void)load;
    gsup_access.disconnect(&state->sgsn);
    map_clear(&state->call_by_imsi);
}

const struct load_protocol gsup_load = {.network = &gsup_access,
                                        .size = sizeof(struct sgsn_load),
                                        .usual_window = 4096,
                                        .max_window = LOAD_MAX_WINDOW,
                                        .connect = connect_sgsn,
                                        .begin = begin,
                                        .receive = receive,
                                        .disconnect = disconnect};
