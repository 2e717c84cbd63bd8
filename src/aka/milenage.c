#include "aka/milenage.h"

#include "base/primitives.h"
#include "base/secret.h"

/* r1 to r5 in bytes, and the last bytes of c1 to c5. */
static const uint8_t rotation[] = {8, 0, 4, 8, 12};
static const uint8_t constant[] = {0, 1, 2, 4, 8};

void milenage_begin(struct milenage *run, const struct credentials *keys, const struct rand *rand)
{
    run->keys = keys;
    bytes_copy(run->temp, rand->b, AES_BLOCK);
    bytes_xor(run->temp, keys->opc.b, AES_BLOCK);
    akalias_aes_load_key(keys->k.b);
    akalias_aes_encrypt(run->temp, 1);
}

/* rot(in xor OPc, r) xor c, for OUT1 to OUT5. Each r is a multiple of 32 bits. */
static inline void prepare(uint8_t block[AES_BLOCK], const uint8_t in[AES_BLOCK],
                           const struct key_opc *opc, size_t output)
{
    const size_t r = rotation[output - 1];
    const size_t first = r & 8;
    const uint64_t high = load_be(in + first, 8) ^ load_be(opc->b + first, 8);
    const uint64_t low = load_be(in + 8 - first, 8) ^ load_be(opc->b + 8 - first, 8);
    store_be(block, 8, r & 4 ? high << 32 | low >> 32 : high);
    store_be(block + 8, 8, (r & 4 ? low << 32 | high >> 32 : low) ^ constant[output - 1]);
}

static void finish(uint8_t *blocks, size_t count, const struct key_opc *opc)
{
    akalias_aes_encrypt(blocks, count);
    for (size_t i = 0; i < count; i++)
        bytes_xor(blocks + i * AES_BLOCK, opc->b, AES_BLOCK);
}

void milenage_opc(struct key_opc *opc, const struct key_k *k, const struct key_op *op)
{
    *opc = (struct key_opc){{0}};
    bytes_copy(opc->b, op->b, AES_BLOCK);
    akalias_aes_load_key(k->b);
    akalias_aes_encrypt(opc->b, 1);
    bytes_xor(opc->b, op->b, AES_BLOCK);
}

void milenage_f1(struct mac *mac, enum mac_kind kind, const struct milenage *run, struct sqn sqn,
                 struct amf amf)
{
    uint8_t in1[AES_BLOCK];
    uint8_t out1[AES_BLOCK];
    store_be(in1, 8, sqn.value << 16 | load_be(amf.b, sizeof amf.b));
    bytes_copy(in1 + 8, in1, 8);
    prepare(out1, in1, &run->keys->opc, 1);
    bytes_xor(out1, run->temp, AES_BLOCK);
    finish(out1, 1, &run->keys->opc);
    bytes_copy(mac->b, out1 + (kind == MAC_S ? MAC_SIZE : 0), MAC_SIZE);
    wipe(out1, sizeof out1);
}

void milenage_f2345(struct response *response, struct key_ak *ak, const struct milenage *run)
{
    const struct credentials *keys = run->keys;
    uint8_t out[3 * AES_BLOCK];
    for (size_t i = 0; i < 3; i++)
        prepare(out + i * AES_BLOCK, run->temp, &keys->opc, 2 + i);
    finish(out, 3, &keys->opc);
    response->res = (struct res){.size = keys->res_size};
    bytes_copy(ak->b, out, sizeof ak->b);
    bytes_copy(response->res.b, out + 8, keys->res_size);
    bytes_copy(response->ck.b, out + 16, sizeof response->ck.b);
    bytes_copy(response->ik.b, out + 32, sizeof response->ik.b);
    wipe(out, sizeof out);
}

void milenage_f5_star(struct key_ak *ak, const struct milenage *run)
{
    uint8_t out5[AES_BLOCK];
    prepare(out5, run->temp, &run->keys->opc, 5);
    finish(out5, 1, &run->keys->opc);
    bytes_copy(ak->b, out5, sizeof ak->b);
    wipe(out5, sizeof out5);
}
