/* Nudm_UECM (TS 29.503 5.3): which AMF serves an identity. */
#include "base/log.h"
#include "proto/sbi/callback.h"
#include "proto/sbi/inquiry.h"
#include "proto/sbi/operations.h"

/* TS 29.272 7.3.31: NR in 5GS, and E-UTRA in 5GS. */
enum { NR_NOT_ALLOWED = 1 << 10, EUTRAN_NOT_ALLOWED = 1 << 4 };

/* An AMF is known by its GUAMI, which every one of its requests has. */
static bool read_registration(struct registration *registration, const struct sbi_call *call)
{
    const char *mcc = NULL;
    const char *mnc = NULL;
    const char *amf_id = NULL;
    char digits[16];
    struct plmn plmn;
    *registration = (struct registration){.domain = DOMAIN_AMF};
    if (!sbi_supi(call->response, &registration->identity, call->request->parameter, "{ueId}"))
        return false;
    if (json_unpack(call->request->json, "{s{s{ss ss} ss}}", "guami", "plmnId", "mcc", &mcc, "mnc",
                    &mnc, "amfId", &amf_id) != 0)
        return sbi_bad_member(call->response, call->request->json, "guami");
    snprintf(digits, sizeof digits, "%.4s%.4s", mcc, mnc);
    if (!plmn_parse(&plmn, digits) || !is_host_name(span_of_text(amf_id), 6))
        return sbi_bad_member(call->response, call->request->json, "guami");
    if (!sbi_may_serve(call, plmn))
        return false;
    char host[16];
    snprintf(host, sizeof host, "amf%.6s", amf_id);
    registration->route.node = registration->route.via =
        node_number(call->home->context.state, span_of_text(host), span_of_text(digits));
    return true;
}

/* A phone may register even if its AMF cannot be told of anything later. */
static void note_callback(const struct sbi_call *call, struct registration *registration)
{
    const char *uri = json_string_value(json_object_get(call->request->json, "deregCallbackUri"));
    struct error error;
    if (!uri || strcmp(uri, CALLBACK_NOWHERE) == 0)
        return;
    const uint32_t number = callback_store(call->home, uri, registration->identity, &error);
    if (number)
        registration->route.via = number;
    else
        log_event(LOG_WARNING, "sbi: the deregCallbackUri from %s will not be called: %s",
                  ip_format(&call->request->remote).text, error.text);
}

void uecm_register_amf(const struct sbi_call *call)
{
    struct registration registration;
    struct subscription subscription;
    const char *rat = sbi_text(call->response, call->request->json, "ratType");
    if (!rat || !read_registration(&registration, call))
        return;
    note_callback(call, &registration);
    const uint32_t access = strcmp(rat, "NR") == 0      ? NR_NOT_ALLOWED
                            : strcmp(rat, "EUTRA") == 0 ? EUTRAN_NOT_ALLOWED
                                                        : 0;
    if (sbi_check(call->response, call->home,
                  home_register(call->home, &registration, access, &subscription)))
        sbi_created(call->response, call->request, NULL, json_incref(call->request->json));
}

void uecm_modify_amf(const struct sbi_call *call)
{
    struct registration registration;
    const bool purge = json_is_true(json_object_get(call->request->json, "purgeFlag"));
    struct route other;
    if (!read_registration(&registration, call))
        return;
    enum outcome outcome = (purge ? home_purge : home_check_serving)(call->home, &registration);
    /* Open5GS's AMF purges even a registration that we have just cancelled. */
    if (purge && outcome == OUTCOME_NOT_SERVING &&
        !registration_find(call->home->context.state, registration.identity, DOMAIN_AMF, &other))
        outcome = OUTCOME_OK;
    if (sbi_check(call->response, call->home, outcome))
        sbi_answer(call->response, 204, NULL);
}

void uecm_register_smf(const struct sbi_call *call)
{
    struct subscription subscription;
    if (sbi_subscription(call, call->request->parameter, &subscription))
        sbi_created(call->response, call->request, NULL, json_incref(call->request->json));
}
