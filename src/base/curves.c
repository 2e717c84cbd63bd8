#include "base/curves.h"

#include <openssl/ec.h>
#include <openssl/evp.h>

#include "base/memory.h"

enum { SCALAR_SIZE = 32, COMPRESSED_SIZE = 33 };

bool x25519_public(uint8_t *public_key, const uint8_t private_key[32])
{
    size_t size = SCALAR_SIZE;
    EVP_PKEY *key =
        or_abort(EVP_PKEY_new_raw_private_key(EVP_PKEY_X25519, NULL, private_key, SCALAR_SIZE));
    const bool ok = EVP_PKEY_get_raw_public_key(key, public_key, &size) == 1;
    EVP_PKEY_free(key);
    return ok;
}

bool p256_public(uint8_t *public_key, const uint8_t private_key[32])
{
    EC_GROUP *group = or_abort(EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1));
    EC_POINT *point = or_abort(EC_POINT_new(group));
    BIGNUM *scalar = or_abort(BN_bin2bn(private_key, SCALAR_SIZE, NULL));
    const bool ok = !BN_is_zero(scalar) && BN_cmp(scalar, EC_GROUP_get0_order(group)) < 0 &&
                    EC_POINT_mul(group, point, scalar, NULL, NULL, NULL) == 1 &&
                    EC_POINT_point2oct(group, point, POINT_CONVERSION_COMPRESSED, public_key,
                                       COMPRESSED_SIZE, NULL) == COMPRESSED_SIZE;
    BN_clear_free(scalar);
    EC_POINT_free(point);
    EC_GROUP_free(group);
    return ok;
}
