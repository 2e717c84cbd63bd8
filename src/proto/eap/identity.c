#include "proto/eap/identity.h"

#include <stdio.h>

#include "base/address.h"
#include "base/text.h"

/* For EAP-AKA and then EAP-AKA', in the order of enum identity_kind. */
static const char prefixes[] = "024678";

static char prefix_of(enum identity_kind kind, enum eap_method method)
{
    return prefixes[kind + (method == EAP_AKA_PRIME ? IDENTITY_OTHER : 0)];
}

struct eap_identity eap_identity_read(struct span nai)
{
    struct eap_identity identity = {.kind = IDENTITY_OTHER};
    struct nai_text copy = {{0}};
    if (nai.size == 0 || nai.size > EAP_IDENTITY_MAX)
        return identity;
    memcpy(copy.text, nai.data, nai.size);
    const size_t length = strcspn(copy.text, "@");
    if (copy.text[length] && is_host_name(span_of_text(copy.text + length + 1), EAP_IDENTITY_MAX))
        identity.realm = (struct span){nai.data + length, strlen(copy.text + length)};
    copy.text[length] = '\0';

    /* RFC 7542 3.3.1: a roaming peer may put "realm!" in front. */
    const char *name = strrchr(copy.text, '!') ? strrchr(copy.text, '!') + 1 : copy.text;
    const char *prefix = *name ? strchr(prefixes, *name) : NULL;
    if (!prefix)
        return identity;
    identity.kind = (enum identity_kind)((prefix - prefixes) % IDENTITY_OTHER);
    identity.method = prefix - prefixes < IDENTITY_OTHER ? EAP_AKA : EAP_AKA_PRIME;
    if (identity.kind == IDENTITY_PERMANENT) {
        identity.imsi = imsi_parse(name + 1, strlen(name + 1));
        const size_t digits = strspn(name + 1, "0123456789abcdefABCDEF");
        if (!name[1 + digits] && digits > IMSI_MAX_DIGITS &&
            digits < sizeof identity.concealed.text)
            memcpy(identity.concealed.text, name + 1, digits);
        else if (!identity.imsi.packed)
            identity.kind = IDENTITY_OTHER;
    } else {
        identity.has_tag =
            hex_parse(identity.tag.b, sizeof identity.tag.b, name + 1) == sizeof identity.tag.b;
    }
    return identity;
}

struct nai_text eap_identity_temporary(enum identity_kind kind, enum eap_method method,
                                       const struct eap_tag *tag, struct span realm)
{
    struct nai_text nai = {{prefix_of(kind, method)}};
    const size_t length = 1 + 2 * sizeof tag->b;
    memcpy(nai.text + 1, hex_of(tag->b, sizeof tag->b).text, length - 1);
    if (realm.size > 0 && length + realm.size <= EAP_IDENTITY_MAX)
        memcpy(nai.text + length, realm.data, realm.size);
    return nai;
}

struct nai_text eap_identity_permanent(enum eap_method method, const char *shown, struct plmn home)
{
    const struct imsi_text plmn = plmn_format(home);
    struct nai_text nai;
    snprintf(nai.text, sizeof nai.text, "%c%s@wlan.mnc%s%s.mcc%.3s.3gppnetwork.org",
             prefix_of(IDENTITY_PERMANENT, method), shown, plmn.text[5] ? "" : "0", plmn.text + 3,
             plmn.text);
    return nai;
}

struct eap_tag pseudonym_seal(const struct key_pseudonym *key, struct imsi imsi, uint64_t salt)
{
    struct eap_tag tag;
    store_be(tag.b, 8, imsi.packed);
    store_be(tag.b + 8, 8, salt);
    akalias_aes_load_key(key->b);
    akalias_aes_encrypt(tag.b, 1);
    return tag;
}

struct imsi pseudonym_open(const struct key_pseudonym *key, struct eap_tag tag)
{
    akalias_aes_decrypt(key->b, tag.b);
    return (struct imsi){load_be(tag.b, 8)};
}
