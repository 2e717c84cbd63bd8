/* Load over Nausf: 5G-AKA, its challenge and its confirmation. */
#include "aka/suci.h"
#include "base/memory.h"
#include "base/text.h"
#include "net/load/protocol.h"
#include "net/sbi/ausf_answers.h"

/*
 * Concealing costs a phone twice the curve work that revealing costs the server. So that it is the
 * server that is measured, this many ephemeral keys are made beforehand, and used in turn.
 */
enum { SENDERS = 4096, TIMEOUT_MS = 10000 };

struct registration {
    struct sbi_transfer transfer; /* first, so that the transfer leads to the registration */
    struct amf_load *amf;
    bool confirming;
    struct sbi_reply reply;
    struct buffer request;
    struct keys_5g keys;
};

struct amf_load {
    struct sbi_client client;
    struct load *load;
    struct network_name network;
    struct registration *registrations;
    struct ecies_sender *senders;
    uint64_t begun;
    struct error failure;
};

static void take_answer(struct sbi_transfer *transfer);

static bool connect_amf(void *self, struct load *load, struct error *error)
{
    struct amf_load *amf = self;
    const struct attach_options *peer = &load->plan->peer;
    amf->client.channel.fd = -1;
    amf->load = load;
    amf->network = serving_network_name(peer->plmn);
    amf->registrations = allocate(load->window, sizeof *amf->registrations);
    amf->senders = allocate(SENDERS, sizeof *amf->senders);
    for (size_t i = 0; peer->suci_key && i < SENDERS; i++)
        if (!suci_sender_draw(&amf->senders[i], peer->suci_key, &load->rng))
            return FAIL(error, "the SUCI key is no point of its curve");
    load->channel = &amf->client.channel;
    return sbi_client_connect(&amf->client, &peer->server, peer->tls, "AMF", TIMEOUT_MS, error);
}

static void submit(struct registration *registration, const char *method, const char *path)
{
    struct amf_load *amf = registration->amf;
    struct buffer received = registration->transfer.received;
    received.size = 0;
    registration->transfer = (struct sbi_transfer){.unsent = buffer_span(&registration->request),
                                                   .received = received,
                                                   .reply = &registration->reply,
                                                   .on_close = take_answer};
    sbi_client_submit(&amf->client, method, path, "application/json", &registration->transfer,
                      &amf->failure);
}

/* No value in either request needs escaping. */
static void begin(void *self, struct load *load, uint32_t call)
{
    struct amf_load *amf = self;
    const struct attach_options *peer = &load->plan->peer;
    struct registration *registration = &amf->registrations[call];
    struct suci_text suci;
    if (!suci_write(&suci, load->calls[call].identity, peer->home,
                    peer->suci_key ? &amf->senders[amf->begun++ % SENDERS] : NULL,
                    peer->suci_key_id)) {
        error_set(&amf->failure, "a card cannot make a SUCI of its identity");
        return;
    }
    registration->amf = amf;
    registration->confirming = false;
    registration->request.size = 0;
    write_texts(&registration->request,
                (const char *[]){"{\"supiOrSuci\":\"", suci.text, "\",\"servingNetworkName\":\"",
                                 amf->network.text, "\"}", NULL});
    submit(registration, "POST", "/nausf-auth/v1/ue-authentications");
}

static const char *confirm(struct registration *registration, struct load_card *card,
                           const struct ausf_offer *offer)
{
    struct keys_5g *keys = &registration->keys;
    struct response response;
    const char *fault = load_card_answer(card, &offer->challenge, &response);
    if (fault)
        return fault;
    kdf_5g(keys, &response, &offer->challenge, span_of_text(registration->amf->network.text));
    if (memcmp(keys->hashed_res_star.b, offer->hashed_res_star.b, sizeof(struct res_star)) != 0)
        return "a wrong HXRES*";
    registration->confirming = true;
    registration->request.size = 0;
    write_texts(&registration->request,
                (const char *[]){"{\"resStar\":\"",
                                 hex_of(keys->res_star.b, sizeof keys->res_star.b).text, "\"}",
                                 NULL});
    submit(registration, "PUT", offer->path);
    return NULL;
}

static const char *judge_result(const struct registration *registration, struct imsi identity,
                                const struct ausf_result *result)
{
    if (!imsi_equal(result->supi, identity))
        return "a wrong SUPI";
    return memcmp(result->k_seaf.b, registration->keys.k_seaf.b, sizeof result->k_seaf.b) == 0
               ? NULL
               : "a wrong K_SEAF";
}

union answer {
    struct ausf_offer offer;
    struct ausf_result result;
};

static bool skim_answer(union answer *answer, const struct registration *registration)
{
    const struct sbi_transfer *transfer = &registration->transfer;
    const struct span body = buffer_span(&transfer->received);
    return transfer->complete && !transfer->fault && registration->reply.status / 100 == 2 &&
           (registration->confirming ? ausf_skim_result(&answer->result, body)
                                     : ausf_skim_offer(&answer->offer, body));
}

/* If it fails, it finishes the call. */
static bool parse_answer(union answer *answer, const struct registration *registration,
                         uint32_t call)
{
    struct load *load = registration->amf->load;
    const struct sbi_reply *reply = &registration->reply;
    struct error refusal;
    bool whole = false;
    if (!sbi_transfer_read(&registration->amf->client, &registration->transfer, &refusal) ||
        !sbi_reply_succeeded(reply, &refusal))
        load_finish(load, call, LOAD_REFUSED, refusal.text);
    else if (registration->confirming ? ausf_read_result(&answer->result, reply->body)
                                      : ausf_read_offer(&answer->offer, reply->body))
        whole = true;
    else
        load_judge(load, call,
                   registration->confirming ? "a refusal of the right RES*"
                                            : "an answer with no whole 5G-AKA challenge");
    json_decref(reply->body);
    return whole;
}

static void take_answer(struct sbi_transfer *transfer)
{
    struct registration *registration = (struct registration *)transfer;
    struct load *load = registration->amf->load;
    const uint32_t call = (uint32_t)(registration - registration->amf->registrations);
    union answer answer;
    if (!skim_answer(&answer, registration) && !parse_answer(&answer, registration, call))
        return;
    if (registration->confirming) {
        load_judge(load, call,
                   judge_result(registration, load->calls[call].identity, &answer.result));
        return;
    }
    const char *fault = confirm(registration, load->calls[call].card, &answer.offer);
    if (fault)
        load_judge(load, call, fault);
}

static bool receive(void *self, struct load *load, struct span *bytes, struct error *error)
{
    struct amf_load *amf = self;
    const bool understood =
        nghttp2_session_mem_recv(amf->client.session, bytes->data, bytes->size) >= 0;
    (void)load;
    span_advance(bytes, bytes->size);
    return understood || FAIL(error, "the server does not speak HTTP/2");
}

static bool flush(void *self, struct load *load, struct error *error)
{
    struct amf_load *amf = self;
    const uint8_t *bytes = NULL;
    ssize_t size = 0;
    while ((size = nghttp2_session_mem_send(amf->client.session, &bytes)) > 0)
        write_bytes(&load->out, bytes, (size_t)size);
    if (size < 0 || !nghttp2_session_want_read(amf->client.session))
        return FAIL(error, "the server ended the session, or does not speak HTTP/2");
    return !amf->failure.text[0] || FAIL(error, "%s", amf->failure.text);
}

static void disconnect(void *self, struct load *load)
{
    struct amf_load *amf = self;
    sbi_client_close(&amf->client);
    for (uint32_t call = 0; call < load->window; call++) {
        buffer_free(&amf->registrations[call].request);
        buffer_free(&amf->registrations[call].transfer.received);
    }
    release(amf->registrations, load->window * sizeof *amf->registrations);
    release(amf->senders, SENDERS * sizeof *amf->senders);
}

const struct load_protocol sbi_load = {.network = &sbi_access,
                                       .size = sizeof(struct amf_load),
                                       .usual_window = 1000,
                                       .max_window = LOAD_MAX_WINDOW,
                                       .connect = connect_amf,
                                       .begin = begin,
                                       .receive = receive,
                                       .flush = flush,
                                       .disconnect = disconnect};
