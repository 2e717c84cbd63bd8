#include "net/sbi/uuid.h"

#include <stdio.h>

#include "base/crypto.h"
#include "base/text.h"

struct uuid_text uuid_derive(struct span key, const char *name)
{
    const struct span parts[] = {span_of_text("akalias NF instance id: "), span_of_text(name)};
    uint8_t mac[SHA256_SIZE];
    struct uuid_text uuid;
    hmac_parts(HASH_SHA256, mac, key, parts, COUNT_OF(parts));
    mac[6] = (uint8_t)((mac[6] & 0x0f) | 0x40);
    mac[8] = (uint8_t)((mac[8] & 0x3f) | 0x80);
    const struct hex_text hex = hex_of(mac, 16);
    snprintf(uuid.text, sizeof uuid.text, "%.8s-%.4s-%.4s-%.4s-%.12s", hex.text, hex.text + 8,
             hex.text + 12, hex.text + 16, hex.text + 20);
    return uuid;
}
