#include "scheme/mmsi/wire.h"

enum { OTP_COUNTER_BITS = 48 - VMSI_NUMBER_BITS, OTP_COUNTER_MASK = (1 << OTP_COUNTER_BITS) - 1 };

static void mask_repeating(struct rand *block, struct sqn key)
{
    uint8_t bytes[SQN_SIZE];
    store_be(bytes, sizeof bytes, key.value);
    for (size_t i = 0; i < sizeof block->b; i++)
        block->b[i] ^= bytes[i % SQN_SIZE];
}

static void encode(struct rand *rand, struct sqn key, struct vmsi_secret secret)
{
    vmsi_pack(rand, secret);
    mask_repeating(rand, key);
}

static struct vmsi_secret decode(const struct rand *rand, struct sqn key)
{
    struct rand block = *rand;
    mask_repeating(&block, key);
    return vmsi_unpack(&block);
}

const struct vmsi_codec mmsi_codec = {encode, decode, SQN_MAX};

static void encode_otp(struct rand *rand, struct sqn key, struct vmsi_secret secret)
{
    store_be(
        rand->b, SQN_SIZE,
        (number_of_tail(secret.v_new) << OTP_COUNTER_BITS | (secret.sqn_he & OTP_COUNTER_MASK)) ^
            key.value);
}

static struct vmsi_secret decode_otp(const struct rand *rand, struct sqn key)
{
    const uint64_t plain = load_be(rand->b, SQN_SIZE) ^ key.value;
    return (struct vmsi_secret){tail_of_number(plain >> OTP_COUNTER_BITS),
                                plain & OTP_COUNTER_MASK};
}

const struct vmsi_codec mmsi_otp_codec = {encode_otp, decode_otp, OTP_COUNTER_MASK};
