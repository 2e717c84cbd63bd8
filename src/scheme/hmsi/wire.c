#include "scheme/hmsi/wire.h"

#include "base/primitives.h"
#include "base/secret.h"

uint64_t hmsi_index(const struct rand *srand, const struct key_k *k)
{
    return load_be(srand->b, 8) ^ load_be(k->b, 8);
}

void hmsi_make(uint8_t hmsi[HMSI_SIZE], const struct rand *srand, const struct key_k *k,
               struct imsi imsi)
{
    store_be(hmsi, 8, hmsi_index(srand, k));
    store_be(hmsi + 8, 8, load_be(srand->b + 8, 8) ^ load_be(k->b + 8, 8) ^ imsi.packed);
}

struct key_k hmsi_next_key(const struct rand *srand, const struct key_k *k)
{
    struct key_k next = {.size = HMSI_SIZE};
    uint8_t text[2 * HMSI_SIZE];
    bytes_copy(text, srand->b, HMSI_SIZE);
    bytes_copy(text + HMSI_SIZE, k->b, HMSI_SIZE);
    akalias_sha256(next.b, text, sizeof text);
    wipe(next.b + HMSI_SIZE, sizeof next.b - HMSI_SIZE);
    wipe(text, sizeof text);
    return next;
}

struct credentials hmsi_credentials(const struct key_k *k)
{
    struct credentials keys = {.algorithm = ALGORITHM_LABELLED, .res_size = RES_USUAL_SIZE};
    bytes_copy(keys.k.b, k->b, HMSI_SIZE);
    keys.k.size = HMSI_SIZE;
    return keys;
}
