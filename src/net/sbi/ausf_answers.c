#include "net/sbi/ausf_answers.h"

#include <string.h>

#include "base/text.h"

const char *text_member(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

/* Only the link's path is used: we talk to nobody but the server that the user named. */
static bool make_offer(struct ausf_offer *offer, const char *rand, const char *autn,
                       const char *hashed_res_star, const char *link)
{
    const char *authority = strstr(link, "://");
    const char *path = strchr(authority ? authority + 3 : link, '/');
    if (!path || strlen(path) >= sizeof offer->path)
        return false;
    memcpy(offer->path, path, strlen(path) + 1);
    return hex_parse(offer->challenge.rand.b, sizeof(struct rand), rand) == sizeof(struct rand) &&
           hex_parse(offer->challenge.autn.b, sizeof(struct autn), autn) == sizeof(struct autn) &&
           hex_parse(offer->hashed_res_star.b, sizeof(struct res_star), hashed_res_star) ==
               sizeof(struct res_star);
}

static bool make_result(struct ausf_result *result, const char *verdict, const char *supi,
                        const char *k_seaf)
{
    static const char prefix[] = "imsi-";
    const size_t skip = sizeof prefix - 1;
    if (strcmp(verdict, "AUTHENTICATION_SUCCESS") != 0 || strncmp(supi, prefix, skip) != 0)
        return false;
    result->supi = imsi_parse(supi + skip, strlen(supi + skip));
    return hex_parse(result->k_seaf.b, sizeof result->k_seaf.b, k_seaf) == sizeof result->k_seaf.b;
}

bool ausf_read_offer(struct ausf_offer *offer, const json_t *answer)
{
    const json_t *data = json_object_get(answer, "5gAuthData");
    const json_t *link = json_object_get(json_object_get(answer, "_links"), "5g-aka");
    return make_offer(offer, text_member(data, "rand"), text_member(data, "autn"),
                      text_member(data, "hxresStar"), text_member(link, "href"));
}

bool ausf_read_result(struct ausf_result *result, const json_t *answer)
{
    return make_result(result, text_member(answer, "authResult"), text_member(answer, "supi"),
                       text_member(answer, "kseaf"));
}

struct skimmed {
    char text[192];
};

/* What stands between `opening` and the next quote. Empty if that is too long or has an escape. */
static struct skimmed skim(struct span body, const char *opening)
{
    struct skimmed value = {""};
    const uint8_t *start =
        body.size ? memmem(body.data, body.size, opening, strlen(opening)) : NULL;
    if (!start)
        return value;
    span_advance(&body, (size_t)(start - body.data) + strlen(opening));
    const uint8_t *end = memchr(body.data, '"', body.size);
    const size_t size = end ? (size_t)(end - body.data) : 0;
    if (size < sizeof value.text && !memchr(body.data, '\\', size))
        memcpy(value.text, body.data, size);
    return value;
}

bool ausf_skim_offer(struct ausf_offer *offer, struct span body)
{
    return make_offer(offer, skim(body, "\"rand\":\"").text, skim(body, "\"autn\":\"").text,
                      skim(body, "\"hxresStar\":\"").text,
                      skim(body, "\"5g-aka\":{\"href\":\"").text);
}

bool ausf_skim_result(struct ausf_result *result, struct span body)
{
    return make_result(result, skim(body, "\"authResult\":\"").text, skim(body, "\"supi\":\"").text,
                       skim(body, "\"kseaf\":\"").text);
}
