/* A registration as an AMF runs it, with 5G-AKA (TS 33.501 6.1.3.2, TS 23.502 4.2.2.2.2). */
#include "net/attach.h"

#include <stdio.h>

#include "aka/kdf.h"
#include "aka/suci.h"
#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"
#include "config/config.h"
#include "net/sbi/ausf_answers.h"
#include "net/sbi/uuid.h"
#include "proto/sbi/callback.h"

enum { TIMEOUT_MS = 10000 };

struct serving_amf {
    struct sbi_client client;
    const struct attach_options *options;
    struct rng rng;
    json_t *answer; /* the body of the last reply */
    bool broken;    /* the server could not be talked to, as opposed to refusing */
};

static bool connect_amf(void *self, const struct attach_options *options, struct error *error)
{
    struct serving_amf *amf = self;
    amf->options = options;
    return sbi_client_connect(&amf->client, &options->server, options->tls, "AMF", TIMEOUT_MS,
                              error);
}

/* Takes over `body`. True for a 2xx. */
static bool ask(struct serving_amf *amf, const char *method, const char *path, json_t *body,
                struct error *reason)
{
    struct sbi_reply reply;
    amf->broken = !sbi_client_call(&amf->client, method, path, body, &reply, reason);
    json_decref(body);
    json_decref(amf->answer);
    amf->answer = reply.body;
    return !amf->broken && sbi_reply_succeeded(&reply, reason);
}

/* TS 29.509 5.2.2.2.2. */
static bool fetch_offer(struct serving_amf *amf, const struct suci_text *suci,
                        struct attempt *attempt, struct ausf_offer *offer)
{
    json_t *body = or_abort(json_pack("{ss ss}", "supiOrSuci", suci->text, "servingNetworkName",
                                      serving_network_name(amf->options->plmn).text));
    if (attempt->round_count > 0) {
        const struct round *last = &attempt->rounds[attempt->round_count - 1];
        json_object_set_new(body, "resynchronizationInfo",
                            json_pack("{ss ss}", "rand",
                                      hex_of(last->challenge.rand.b, sizeof(struct rand)).text,
                                      "auts", hex_of(last->auts.b, sizeof last->auts.b).text));
    }
    if (!ask(amf, "POST", "/nausf-auth/v1/ue-authentications", body, &attempt->reason))
        return false;
    amf->broken = !ausf_read_offer(offer, amf->answer);
    return !amf->broken ||
           FAIL(&attempt->reason, "the server's answer has no whole 5G-AKA challenge");
}

/* What NAS security rests on. The SUPI enters it, so that must be the one that the phone holds. */
static bool share_k_amf(const struct ausf_result *result, const struct keys_5g *keys,
                        struct imsi identity)
{
    struct key_amf both[2];
    kdf_k_amf(&both[0], &result->k_seaf, result->supi);
    kdf_k_amf(&both[1], &keys->k_seaf, identity);
    const bool shared = secret_equal(both[0].b, both[1].b, sizeof both[0].b);
    wipe(both, sizeof both);
    return shared;
}

static bool confirm(struct serving_amf *amf, const struct ausf_offer *offer,
                    const struct keys_5g *keys, struct imsi identity, struct error *reason)
{
    if (!secret_equal(keys->hashed_res_star.b, offer->hashed_res_star.b, sizeof(struct res_star)))
        return FAIL(reason, "RES* is not the expected one");
    json_t *body = or_abort(
        json_pack("{ss}", "resStar", hex_of(keys->res_star.b, sizeof keys->res_star.b).text));
    if (!ask(amf, "PUT", offer->path, body, reason))
        return false;
    struct ausf_result result;
    if (!ausf_read_result(&result, amf->answer))
        return FAIL(reason, "the server did not accept RES*");
    const bool shared = share_k_amf(&result, keys, identity);
    wipe(&result, sizeof result);
    return shared ||
           FAIL(reason, "the phone and the AMF have different keys: the SUPI or K_SEAF is wrong");
}

static bool authenticate(struct serving_amf *amf, struct card *card, struct attempt *attempt)
{
    const struct attach_options *options = amf->options;
    const struct network_name network = serving_network_name(options->plmn);
    struct suci_text suci;
    struct ausf_offer offer;
    struct card_reply reply;
    struct keys_5g keys;
    if (!suci_conceal(&suci, card->state.active, options->home, options->suci_key,
                      options->suci_key_id, &amf->rng))
        return FAIL(&attempt->reason, "the card cannot make a SUCI of its identity");
    attempt->concealed = options->suci_key != NULL;
    do {
        if (!fetch_offer(amf, &suci, attempt, &offer))
            return false;
        attempt_challenge(attempt, card, &offer.challenge, &reply);
    } while (reply.verdict == CARD_SYNC_FAILURE && attempt->round_count < MAX_ROUNDS);
    if (!attempt_card_accepted(reply.verdict, &attempt->reason))
        return false;
    kdf_5g(&keys, &reply.response, &offer.challenge, span_of_text(network.text));
    const bool ok = confirm(amf, &offer, &keys, card->state.active, &attempt->reason);
    wipe(&keys, sizeof keys);
    wipe(&reply, sizeof reply);
    return ok;
}

/* TS 29.503 5.3.2.2.2. We take no calls, so the callback is a name that never resolves. */
static bool register_amf(struct serving_amf *amf, const char *supi, struct error *reason)
{
    const struct imsi_text plmn = plmn_format(amf->options->plmn);
    const struct uuid_text id = uuid_derive(span_of_text("AMF"), amf->options->origin_host);
    char path[128];
    json_t *body = or_abort(
        json_pack("{ss ss sb s{s{ss# ss} ss} ss}", "amfInstanceId", id.text, "deregCallbackUri",
                  CALLBACK_NOWHERE, "initialRegistrationInd", true, "guami", "plmnId", "mcc",
                  plmn.text, 3, "mnc", plmn.text + 3, "amfId", "020040", "ratType", "NR"));
    snprintf(path, sizeof path, "/nudm-uecm/v1/%s/registrations/amf-3gpp-access", supi);
    return ask(amf, "PUT", path, body, reason);
}

static bool fetch_data(struct serving_amf *amf, const char *supi, const char *set,
                       struct error *reason)
{
    const struct imsi_text plmn = plmn_format(amf->options->plmn);
    char path[192];
    snprintf(path, sizeof path,
             "/nudm-sdm/v2/%s/%s?plmn-id=%%7B%%22mcc%%22%%3A%%22%.3s%%22%%2C%%22mnc%%22%%3A%%22%s"
             "%%22%%7D",
             supi, set, plmn.text, plmn.text + 3);
    return ask(amf, "GET", path, NULL, reason);
}

static void note_msisdn(struct attempt *attempt, const json_t *am_data)
{
    static const char prefix[] = "msisdn-";
    const size_t skip = sizeof prefix - 1;
    const json_t *gpsis = json_object_get(am_data, "gpsis");
    for (size_t i = 0; i < json_array_size(gpsis) && !attempt->msisdn.packed; i++) {
        const char *gpsi = json_string_value(json_array_get(gpsis, i));
        if (gpsi && strncmp(gpsi, prefix, skip) == 0)
            attempt->msisdn = imsi_parse(gpsi + skip, strlen(gpsi + skip));
    }
}

/* The first that is marked as a default, or else the first. */
static void note_dnn(struct attempt *attempt, const json_t *selection)
{
    json_t *slices = json_object_get(selection, "subscribedSnssaiInfos");
    for (void *at = json_object_iter(slices); at; at = json_object_iter_next(slices, at)) {
        const json_t *infos = json_object_get(json_object_iter_value(at), "dnnInfos");
        for (size_t i = 0; i < json_array_size(infos); i++) {
            const json_t *info = json_array_get(infos, i);
            const char *dnn = text_member(info, "dnn");
            const bool is_default = json_is_true(json_object_get(info, "defaultDnnIndicator"));
            if ((is_default || !attempt->apn[0]) && is_host_name(span_of_text(dnn), APN_NAME_MAX))
                snprintf(attempt->apn, sizeof attempt->apn, "%s", dnn);
            if (is_default)
                return;
        }
    }
}

static bool register_phone(struct serving_amf *amf, struct card *card, struct attempt *attempt)
{
    char supi[sizeof "imsi-" + IMSI_MAX_DIGITS];
    snprintf(supi, sizeof supi, "imsi-%s", imsi_format(card->state.active).text);
    if (!authenticate(amf, card, attempt) || !register_amf(amf, supi, &attempt->reason) ||
        !fetch_data(amf, supi, "am-data", &attempt->reason))
        return false;
    note_msisdn(attempt, amf->answer);
    if (!fetch_data(amf, supi, "smf-select-data", &attempt->reason))
        return false;
    note_dnn(attempt, amf->answer);
    return true;
}

static bool attach(void *self, struct card *card, struct attempt *attempt, struct error *error)
{
    struct serving_amf *amf = self;
    attempt->attached = register_phone(amf, card, attempt);
    return !amf->broken || FAIL(error, "%s", attempt->reason.text);
}

static void disconnect(void *self)
{
    struct serving_amf *amf = self;
    json_decref(amf->answer);
    sbi_client_close(&amf->client);
}

const struct access_network sbi_access = {
    "sbi", SBI_PORT, "AMF", false, sizeof(struct serving_amf), connect_amf, attach, disconnect};
