#include "scheme/vmsi/wire.h"

#include "base/primitives.h"
#include "base/secret.h"
#include "scheme/vmsi/halves.h"

/* How SQN_HE is split between the two halves of the block. */
enum { SQN_HIGH_BITS = 30, SQN_LOW_BITS = 18 };

static void stretch(uint8_t digest[SHA256_SIZE], struct sqn key)
{
    uint8_t bytes[SQN_SIZE];
    store_be(bytes, sizeof bytes, key.value);
    akalias_sha256(digest, bytes, sizeof bytes);
}

uint64_t number_of_tail(uint64_t tail)
{
    uint64_t number = 0;
    for (unsigned digit = TAIL_DIGITS; digit-- > 0;)
        number = number * 10 + (tail >> (4 * digit) & 15);
    return number;
}

uint64_t tail_of_number(uint64_t number)
{
    uint64_t tail = 0;
    for (unsigned digit = 0; digit < TAIL_DIGITS; digit++, number /= 10)
        tail |= (number % 10) << (4 * digit);
    return tail;
}

void vmsi_pack(struct rand *block, struct vmsi_secret secret)
{
    const uint64_t filler = load_be(block->b + 8, 8) % (UINT64_C(1) << VMSI_FILLER_BITS);
    store_be(block->b, 8,
             number_of_tail(secret.v_new) << SQN_HIGH_BITS | secret.sqn_he >> SQN_LOW_BITS);
    store_be(block->b + 8, 8, secret.sqn_he << VMSI_FILLER_BITS | filler);
}

struct vmsi_secret vmsi_unpack(const struct rand *block)
{
    const uint64_t high = load_be(block->b, 8);
    const uint64_t low = load_be(block->b + 8, 8);
    return (struct vmsi_secret){
        .v_new = tail_of_number(high >> SQN_HIGH_BITS),
        .sqn_he = (high << SQN_LOW_BITS | low >> VMSI_FILLER_BITS) & SQN_MAX,
    };
}

void vmsi_encode(struct rand *rand, struct sqn key, struct vmsi_secret secret)
{
    uint8_t digest[SHA256_SIZE];
    stretch(digest, key);
    vmsi_pack(rand, secret);
    akalias_aes_load_key(digest);
    akalias_aes_encrypt(rand->b, 1);
    wipe(digest, sizeof digest);
}

struct vmsi_secret vmsi_decode(const struct rand *rand, struct sqn key)
{
    uint8_t digest[SHA256_SIZE];
    struct rand plain = *rand;
    stretch(digest, key);
    akalias_aes_decrypt(digest, plain.b);
    wipe(digest, sizeof digest);
    return vmsi_unpack(&plain);
}

const struct vmsi_codec vmsi_codec = {vmsi_encode, vmsi_decode, SQN_MAX};
