/* Nudm_UEAuthentication (TS 29.503 5.4), for somebody else's AUSF. */
#include "base/secret.h"
#include "proto/sbi/inquiry.h"
#include "proto/sbi/operations.h"

static json_t *home_vector(const struct vector *vector, struct span network_name)
{
    struct keys_5g keys;
    kdf_5g(&keys, &vector->expected, &vector->challenge, network_name);
    json_t *json =
        json_pack("{ss so so}", "avType", "5G_HE_AKA", "xresStar",
                  hex_json(SPAN_OF(keys.res_star.b)), "kausf", hex_json(SPAN_OF(keys.k_ausf.b)));
    wipe(&keys, sizeof keys);
    return json;
}

static json_t *eap_vector(const struct vector *vector, struct span network_name)
{
    struct response bound;
    kdf_ck_ik_prime(&bound, &vector->expected, &vector->challenge.autn, network_name);
    json_t *json =
        json_pack("{ss so so so}", "avType", "EAP_AKA_PRIME", "xres",
                  hex_json((struct span){bound.res.b, bound.res.size}), "ckPrime",
                  hex_json(SPAN_OF(bound.ck.b)), "ikPrime", hex_json(SPAN_OF(bound.ik.b)));
    wipe(&bound, sizeof bound);
    return json;
}

void ueau_generate(const struct sbi_call *call)
{
    struct inquiry inquiry;
    struct vector vector;
    if (!inquiry_read(&inquiry, call, call->request->parameter) ||
        !inquiry_vector(&vector, &inquiry, call))
        return;
    const bool eap = inquiry.method == METHOD_EAP_AKA_PRIME;
    json_t *json =
        (eap ? eap_vector : home_vector)(&vector, span_of_text(inquiry.network_name.text));
    json_object_set_new(json, "rand", hex_json(SPAN_OF(vector.challenge.rand.b)));
    json_object_set_new(json, "autn", hex_json(SPAN_OF(vector.challenge.autn.b)));
    sbi_answer(call->response, 200,
               json_pack("{ss so so}", "authType", eap ? "EAP_AKA_PRIME" : "5G_AKA",
                         "authenticationVector", json, "supi", supi_json(inquiry.auth.identity)));
    wipe(&vector, sizeof vector);
}

/* It carries no proof, so nothing depends on it. */
void ueau_note_event(const struct sbi_call *call)
{
    struct imsi supi;
    if (sbi_supi(call->response, &supi, call->request->parameter, "{supi}"))
        sbi_create(call, json_incref(call->request->json));
}
