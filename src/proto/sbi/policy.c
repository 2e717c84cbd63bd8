/* The least of Npcf (TS 29.507, TS 29.512): it admits what the profile has, and changes none of it.
 */
#include "proto/sbi/operations.h"

static bool read_subscription(const struct sbi_call *call, struct subscription *subscription)
{
    const char *supi = sbi_text(call->response, call->request->json, "supi");
    return supi && sbi_subscription(call, supi, subscription);
}

void policy_create_am(const struct sbi_call *call)
{
    struct subscription subscription;
    if (read_subscription(call, &subscription))
        sbi_create(call, json_pack("{ss}", "suppFeat", "0"));
}

void policy_create_sm(const struct sbi_call *call)
{
    struct subscription subscription;
    const json_t *slice = json_object_get(call->request->json, "sliceInfo");
    const char *dnn = sbi_text(call->response, call->request->json, "dnn");
    if (!dnn || !read_subscription(call, &subscription))
        return;
    for (size_t i = 0; i < subscription.profile->apn_count; i++) {
        if (apn_matches(&subscription.profile->apns[i], slice, dnn)) {
            sbi_create(call, json_object());
            return;
        }
    }
    sbi_problem(call->response, 403, "POLICY_CONTEXT_DENIED",
                "the profile lacks that DNN or slice");
}

void policy_update_am(const struct sbi_call *call)
{
    const struct sbi_request *request = call->request;
    const int length = (int)(strrchr(request->path, '/') - request->path);
    sbi_answer(call->response, 200,
               json_pack("{so}", "resourceUri",
                         json_sprintf("%s%s%.*s", sbi_scheme(request), request->authority, length,
                                      request->path)));
}

void policy_update_sm(const struct sbi_call *call)
{
    sbi_answer(call->response, 200, json_object());
}
