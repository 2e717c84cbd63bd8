#include "aka/milenage.h"

#include "base/primitives.h"
#include "base/secret.h"

/* r1 to r5 in bytes, and the last bytes of c1 to c5. */
static const uint8_t rotation[] = {8, 0, 4, 8, 12};
static const uint8_t constant[] = {0, 1, 2, 4, 8};

/* Leaves K in the AES engine. */
static void compute_temp(uint8_t temp[AES_BLOCK], const struct credentials *keys,
                         const struct rand *rand)
{
    bytes_copy(temp, rand->b, AES_BLOCK);
    bytes_xor(temp, keys->opc.b, AES_BLOCK);
    akalias_aes_load_key(keys->k.b);
    akalias_aes_encrypt(temp, 1);
}

/* rot(in xor OPc, r) xor c, for OUT1 to OUT5. */
static void prepare(uint8_t block[AES_BLOCK], const uint8_t in[AES_BLOCK],
                    const struct key_opc *opc, size_t output)
{
    const size_t r = rotation[output - 1];
    for (size_t i = 0; i < AES_BLOCK; i++)
        block[i] = in[(i + r) % AES_BLOCK] ^ opc->b[(i + r) % AES_BLOCK];
    block[AES_BLOCK - 1] ^= constant[output - 1];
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

void milenage_f1(struct mac *mac, enum mac_kind kind, const struct credentials *keys,
                 const struct rand *rand, struct sqn sqn, struct amf amf)
{
    struct {
        uint8_t temp[AES_BLOCK], in1[AES_BLOCK], out1[AES_BLOCK];
    } t;
    compute_temp(t.temp, keys, rand);
    store_be(t.in1, SQN_SIZE, sqn.value);
    bytes_copy(t.in1 + SQN_SIZE, amf.b, sizeof amf.b);
    bytes_copy(t.in1 + 8, t.in1, 8);
    prepare(t.out1, t.in1, &keys->opc, 1);
    bytes_xor(t.out1, t.temp, AES_BLOCK);
    finish(t.out1, 1, &keys->opc);
    bytes_copy(mac->b, t.out1 + (kind == MAC_S ? MAC_SIZE : 0), MAC_SIZE);
    wipe(&t, sizeof t);
}

void milenage_f2345(struct response *response, struct key_ak *ak, const struct credentials *keys,
                    const struct rand *rand)
{
    struct {
        uint8_t temp[AES_BLOCK], out[3 * AES_BLOCK];
    } t;
    compute_temp(t.temp, keys, rand);
    for (size_t i = 0; i < 3; i++)
        prepare(t.out + i * AES_BLOCK, t.temp, &keys->opc, 2 + i);
    finish(t.out, 3, &keys->opc);
    response->res = (struct res){.size = keys->res_size};
    bytes_copy(ak->b, t.out, sizeof ak->b);
    bytes_copy(response->res.b, t.out + 8, keys->res_size);
    bytes_copy(response->ck.b, t.out + 16, sizeof response->ck.b);
    bytes_copy(response->ik.b, t.out + 32, sizeof response->ik.b);
    wipe(&t, sizeof t);
}

void milenage_f5_star(struct key_ak *ak, const struct credentials *keys, const struct rand *rand)
{
    struct {
        uint8_t temp[AES_BLOCK], out5[AES_BLOCK];
    } t;
    compute_temp(t.temp, keys, rand);
    prepare(t.out5, t.temp, &keys->opc, 5);
    finish(t.out5, 1, &keys->opc);
    bytes_copy(ak->b, t.out5, sizeof ak->b);
    wipe(&t, sizeof t);
}
