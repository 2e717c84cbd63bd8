/* Nausf_UEAuthentication (TS 29.509 5.2.2.2), with 5G-AKA and EAP-AKA'. */
#include "base/crypto.h"
#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"
#include "proto/sbi/inquiry.h"
#include "proto/sbi/operations.h"

#define JSON "application/json"
#define HAL_JSON "application/3gppHal+json"

struct context {
    struct resource_id id;
    struct inquiry inquiry;
    struct keys_5g keys;            /* under 5G-AKA */
    struct eap_exchange exchange[]; /* one, under EAP-AKA' */
};

static uint64_t key_of(const struct resource_id *id)
{
    return load_be(id->b, 8);
}

static size_t size_under(enum auth_method method)
{
    return sizeof(struct context) +
           (method == METHOD_EAP_AKA_PRIME ? sizeof(struct eap_exchange) : 0);
}

static void save_context(const struct sbi_call *call, const struct context *context)
{
    session_save(&call->service->contexts, call->home->context.state, key_of(&context->id));
}

static struct context *add_context(const struct sbi_call *call, const struct inquiry *inquiry)
{
    const struct resource_id id = resource_id_draw(call->home);
    struct context *context =
        session_add(&call->service->contexts, call->home->context.state, key_of(&id),
                    size_under(inquiry->method), (uint64_t)call->home->context.now);
    context->id = id;
    context->inquiry = *inquiry;
    return context;
}

static struct context *find_context(const struct sbi_call *call, enum auth_method method)
{
    struct resource_id id;
    struct context *context = NULL;
    if (hex_parse(id.b, sizeof id.b, call->request->parameter) == sizeof id.b)
        context = session_find(&call->service->contexts, call->home->context.state, key_of(&id),
                               size_under(method), (uint64_t)call->home->context.now);
    if (context && secret_equal(context->id.b, id.b, sizeof id.b) &&
        context->inquiry.method == method)
        return sbi_may_serve(call, context->inquiry.serving) ? context : NULL;
    sbi_problem(call->response, 404, "CONTEXT_NOT_FOUND",
                "the authentication has ended or expired");
    return NULL;
}

static json_t *eap_links(const struct sbi_call *call, const struct context *context)
{
    return json_pack("{s{so}}", "eap-session", "href",
                     json_sprintf("%s%s/nausf-auth/v1/ue-authentications/%s/eap-session",
                                  sbi_scheme(call->request), call->request->authority,
                                  hex_of(context->id.b, sizeof context->id).text));
}

static void begin_5g_aka(const struct sbi_call *call, const struct inquiry *inquiry)
{
    struct vector vector;
    if (!inquiry_vector(&vector, inquiry, call))
        return;
    struct context *context = add_context(call, inquiry);
    kdf_5g(&context->keys, &vector.expected, &vector.challenge,
           span_of_text(inquiry->network_name.text));
    save_context(call, context);
    wipe(&vector.expected, sizeof vector.expected);
    sbi_created(call->response, call->request, hex_of(context->id.b, sizeof context->id).text,
                NULL);
    sbi_write_body(call->response, HAL_JSON,
                   (const char *[]){
                       "{\"authType\":\"5G_AKA\",\"5gAuthData\":{\"rand\":\"",
                       hex_of(vector.challenge.rand.b, sizeof(struct rand)).text,
                       "\",\"hxresStar\":\"",
                       hex_of(context->keys.hashed_res_star.b, sizeof(struct res_star)).text,
                       "\",\"autn\":\"", hex_of(vector.challenge.autn.b, sizeof(struct autn)).text,
                       "\"},\"_links\":{\"5g-aka\":{\"href\":\"", call->response->location,
                       "/5g-aka-confirmation\"}}}", NULL});
}

static json_t *payload_json(struct buffer *packet)
{
    struct buffer text = {0};
    base64_encode(&text, buffer_span(packet));
    json_t *payload = json_stringn(text.size ? (const char *)text.data : "", text.size);
    buffer_free(&text);
    buffer_free(packet);
    return payload;
}

static struct eap_access access_of(const struct context *context)
{
    return (struct eap_access){context->inquiry.network_name.text, context->inquiry.auth.ind};
}

static void begin_eap(const struct sbi_call *call, const struct inquiry *inquiry)
{
    struct subscriber *subscriber = NULL;
    struct buffer packet = {0};
    if (!sbi_check(call->response, call->home,
                   home_identify(call->home, inquiry->auth.identity, false, &subscriber)))
        return;
    struct context *context = add_context(call, inquiry);
    eap_begin_for_supi(&call->service->eap, call->home, access_of(context), context->exchange,
                       inquiry->auth.identity, &packet);
    save_context(call, context);
    sbi_created(call->response, call->request, hex_of(context->id.b, sizeof context->id).text,
                json_pack("{ss so so}", "authType", "EAP_AKA_PRIME", "5gAuthData",
                          payload_json(&packet), "_links", eap_links(call, context)));
    call->response->content_type = HAL_JSON;
}

void ausf_authenticate(const struct sbi_call *call)
{
    struct inquiry inquiry;
    const char *identity = sbi_text(call->response, call->request->json, "supiOrSuci");
    if (identity && inquiry_read(&inquiry, call, identity))
        (inquiry.method == METHOD_EAP_AKA_PRIME ? begin_eap : begin_5g_aka)(call, &inquiry);
}

/* Ends the context. With no key, it has failed. `start` opens the body, up to its next member. */
static void conclude(const struct sbi_call *call, const struct context *context, const char *start,
                     const char *key_name, const struct key_seaf *key)
{
    sbi_answer(call->response, 200, NULL);
    if (key)
        sbi_write_body(
            call->response, JSON,
            (const char *[]){start, "\"authResult\":\"AUTHENTICATION_SUCCESS\",\"supi\":\"imsi-",
                             imsi_format(context->inquiry.auth.identity).text, "\",\"", key_name,
                             "\":\"", hex_of(key->b, sizeof key->b).text, "\"}", NULL});
    else
        sbi_write_body(call->response, JSON,
                       (const char *[]){start, "\"authResult\":\"AUTHENTICATION_FAILURE\"}", NULL});
    session_end(&call->service->contexts, call->home->context.state, key_of(&context->id));
}

void ausf_confirm(const struct sbi_call *call)
{
    const json_t *body = call->request->json;
    const bool card_failed = json_is_null(json_object_get(body, "resStar"));
    struct subscriber *subscriber = NULL;
    struct res_star given = {{0}};
    if (!card_failed && !sbi_hex(call->response, given.b, sizeof given.b, body, "resStar"))
        return;
    const struct context *context = find_context(call, METHOD_5G_AKA);
    if (!context)
        return;
    /* The subscriber may have been barred or removed since the challenge. */
    const bool right =
        !card_failed && secret_equal(given.b, context->keys.res_star.b, sizeof given.b) &&
        home_identify(call->home, context->inquiry.auth.identity, false, &subscriber) == OUTCOME_OK;
    conclude(call, context, "{", "kseaf", right ? &context->keys.k_seaf : NULL);
}

static void take_eap_packet(const struct sbi_call *call, struct context *context, struct span heard)
{
    struct buffer said = {0};
    struct key_ausf k_ausf;
    struct key_seaf k_seaf;
    const enum eap_verdict verdict = eap_serve(&call->service->eap, call->home, access_of(context),
                                               context->exchange, heard, &said)
                                         .verdict;
    json_t *payload = payload_json(&said);
    if (verdict == EAP_IGNORE) {
        sbi_bad_member(call->response, call->request->json, "eapPayload");
    } else if (verdict == EAP_CONTINUE) {
        save_context(call, context);
        sbi_answer(call->response, 200,
                   json_pack("{sO so}", "eapPayload", payload, "_links", eap_links(call, context)));
        call->response->content_type = HAL_JSON;
    } else {
        memcpy(k_ausf.b, context->exchange->keys.emsk.b, sizeof k_ausf); /* TS 33.501 6.1.3.1 */
        kdf_k_seaf(&k_seaf, &k_ausf, span_of_text(context->inquiry.network_name.text));
        char *start = format_text("{\"eapPayload\":\"%s\",", json_string_value(payload));
        conclude(call, context, start, "kSeaf", verdict == EAP_ACCEPT ? &k_seaf : NULL);
        free(start);
        wipe(&k_ausf, sizeof k_ausf);
        wipe(&k_seaf, sizeof k_seaf);
    }
    json_decref(payload);
}

void ausf_eap_session(const struct sbi_call *call)
{
    const char *payload = sbi_text(call->response, call->request->json, "eapPayload");
    struct context *context = payload ? find_context(call, METHOD_EAP_AKA_PRIME) : NULL;
    struct buffer heard = {0};
    if (!context)
        return;
    if (base64_decode(&heard, payload) && heard.size <= EAP_MAX_SIZE)
        take_eap_packet(call, context, buffer_span(&heard));
    else
        sbi_bad_member(call->response, call->request->json, "eapPayload");
    buffer_free(&heard);
}
