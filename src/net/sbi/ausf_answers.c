#include "net/sbi/ausf_answers.h"

#include <string.h>

#include "base/text.h"

const char *text_member(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

static bool hex_member(uint8_t *bytes, size_t size, const json_t *object, const char *name)
{
    return hex_parse(bytes, size, text_member(object, name)) == size;
}

/* Only the link's path is used: we talk to nobody but the server that the user named. */
bool ausf_read_offer(struct ausf_offer *offer, const json_t *answer)
{
    const json_t *data = json_object_get(answer, "5gAuthData");
    const char *link =
        text_member(json_object_get(json_object_get(answer, "_links"), "5g-aka"), "href");
    const char *authority = strstr(link, "://");
    const char *path = strchr(authority ? authority + 3 : link, '/');
    if (!path || strlen(path) >= sizeof offer->path)
        return false;
    memcpy(offer->path, path, strlen(path) + 1);
    return hex_member(offer->challenge.rand.b, sizeof(struct rand), data, "rand") &&
           hex_member(offer->challenge.autn.b, sizeof(struct autn), data, "autn") &&
           hex_member(offer->hashed_res_star.b, sizeof(struct res_star), data, "hxresStar");
}

bool ausf_read_result(struct ausf_result *result, const json_t *answer)
{
    static const char prefix[] = "imsi-";
    const size_t skip = sizeof prefix - 1;
    const char *supi = text_member(answer, "supi");
    if (strcmp(text_member(answer, "authResult"), "AUTHENTICATION_SUCCESS") != 0 ||
        strncmp(supi, prefix, skip) != 0)
        return false;
    result->supi = imsi_parse(supi + skip, strlen(supi + skip));
    return hex_member(result->k_seaf.b, sizeof result->k_seaf.b, answer, "kseaf");
}
