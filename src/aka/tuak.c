#include "aka/tuak.h"

#include "base/primitives.h"
#include "base/secret.h"

/*
 * TUAK pads 96 bytes exactly as SHAKE256 does, and reads less than one block of output, so n
 * iterations of Keccak give SHAKE256's nth block. Every field goes in and out with its bytes
 * reversed.
 */
enum { AT_TOP = 0, AT_INSTANCE = 32, AT_NAME = 33, AT_RAND = 40, AT_AMF = 56, AT_SQN = 58 };
enum { AT_KEY = 64, INPUT_SIZE = 96 };
enum { AT_MAC = 0, AT_RES = 0, AT_CK = 32, AT_IK = 64, AT_AK = 96, OUTPUT_SIZE = 136 };

enum { INSTANCE_STAR = 0x80, INSTANCE_F2345 = 0x40 };
enum { INSTANCE_CK_256 = 0x04, INSTANCE_IK_256 = 0x02, INSTANCE_K_256 = 0x01 };

struct sponge {
    uint8_t in[INPUT_SIZE];
    uint8_t out[OUTPUT_SIZE];
};

static void reverse(uint8_t *to, const uint8_t *from, size_t size)
{
    for (size_t i = 0; i < size; i++)
        to[i] = from[size - 1 - i];
}

/* 8, 16 and 32 bytes set the bit of that value in INSTANCE; 4 bytes set none. */
static unsigned size_bits(size_t size)
{
    return (unsigned)size & 0x38;
}

static void permute(struct sponge *sponge, unsigned instance, const struct key_k *k,
                    const uint8_t top[32], unsigned iterations)
{
    static const uint8_t name[] = {'T', 'U', 'A', 'K', '1', '.', '0'};
    reverse(sponge->in + AT_TOP, top, 32);
    sponge->in[AT_INSTANCE] = (uint8_t)(instance | (k->size == 32 ? INSTANCE_K_256 : 0));
    reverse(sponge->in + AT_NAME, name, sizeof name);
    reverse(sponge->in + AT_KEY, k->b, k->size);
    akalias_shake256_block(sponge->out, iterations, sponge->in, sizeof sponge->in);
}

static void permute_rand(struct sponge *sponge, unsigned instance, const struct credentials *keys,
                         const struct rand *rand)
{
    reverse(sponge->in + AT_RAND, rand->b, sizeof rand->b);
    permute(sponge, instance, &keys->k, keys->opc.b, keys->iterations);
}

void tuak_topc(struct key_opc *topc, const struct key_k *k, const struct key_op *top,
               unsigned iterations)
{
    struct sponge sponge = {{0}, {0}};
    permute(&sponge, 0, k, top->b, iterations);
    reverse(topc->b, sponge.out, sizeof topc->b);
    wipe(&sponge, sizeof sponge);
}

void tuak_f1(uint8_t *mac, size_t size, enum mac_kind kind, const struct credentials *keys,
             const struct rand *rand, struct sqn sqn, struct amf amf)
{
    struct sponge sponge = {{0}, {0}};
    uint8_t sqn_bytes[SQN_SIZE];
    store_be(sqn_bytes, SQN_SIZE, sqn.value);
    reverse(sponge.in + AT_AMF, amf.b, sizeof amf.b);
    reverse(sponge.in + AT_SQN, sqn_bytes, SQN_SIZE);
    permute_rand(&sponge, (kind == MAC_S ? INSTANCE_STAR : 0) | size_bits(size), keys, rand);
    reverse(mac, sponge.out + AT_MAC, size);
    wipe(&sponge, sizeof sponge);
}

void tuak_f2345(struct tuak_outputs *outputs, struct tuak_sizes sizes,
                const struct credentials *keys, const struct rand *rand)
{
    struct sponge sponge = {{0}, {0}};
    const unsigned instance = INSTANCE_F2345 | size_bits(sizes.res) |
                              (sizes.ck == 32 ? INSTANCE_CK_256 : 0) |
                              (sizes.ik == 32 ? INSTANCE_IK_256 : 0);
    permute_rand(&sponge, instance, keys, rand);
    reverse(outputs->res, sponge.out + AT_RES, sizes.res);
    reverse(outputs->ck, sponge.out + AT_CK, sizes.ck);
    reverse(outputs->ik, sponge.out + AT_IK, sizes.ik);
    reverse(outputs->ak.b, sponge.out + AT_AK, sizeof outputs->ak.b);
    wipe(&sponge, sizeof sponge);
}

void tuak_f5_star(struct key_ak *ak, const struct credentials *keys, const struct rand *rand)
{
    struct sponge sponge = {{0}, {0}};
    permute_rand(&sponge, INSTANCE_STAR | INSTANCE_F2345, keys, rand);
    reverse(ak->b, sponge.out + AT_AK, sizeof ak->b);
    wipe(&sponge, sizeof sponge);
}
