#include "base/curves.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <pthread.h>

#include "base/memory.h"
#include "base/secret.h"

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

/* Making these costs a quarter of what using them does, so each thread keeps its last. */
struct agreement {
    uint8_t private_key[SCALAR_SIZE];
    EVP_PKEY_CTX *context;
    EVP_PKEY *theirs;
};

static pthread_key_t last_agreement;

static void free_agreement(void *memory)
{
    struct agreement *agreement = memory;
    EVP_PKEY_CTX_free(agreement->context);
    EVP_PKEY_free(agreement->theirs);
    release(agreement, sizeof *agreement);
}

static void register_agreements(void)
{
    or_abort(pthread_key_create(&last_agreement, free_agreement) == 0 ? &last_agreement : NULL);
}

static struct agreement *new_agreement(const uint8_t private_key[SCALAR_SIZE])
{
    /* Given a private key alone, OpenSSL works out its public one, which doubles the cost. */
    struct agreement *made = allocate(1, sizeof *made);
    uint8_t unused[SCALAR_SIZE] = {0};
    EVP_PKEY *ours = NULL;
    bytes_copy(made->private_key, private_key, SCALAR_SIZE);
    OSSL_PARAM pair[] = {
        OSSL_PARAM_octet_string(OSSL_PKEY_PARAM_PRIV_KEY, made->private_key, SCALAR_SIZE),
        OSSL_PARAM_octet_string(OSSL_PKEY_PARAM_PUB_KEY, unused, sizeof unused), OSSL_PARAM_END};
    made->theirs =
        or_abort(EVP_PKEY_new_raw_public_key(EVP_PKEY_X25519, NULL, unused, SCALAR_SIZE));
    EVP_PKEY_CTX *maker = or_abort(EVP_PKEY_CTX_new(made->theirs, NULL));
    if (EVP_PKEY_fromdata_init(maker) == 1)
        EVP_PKEY_fromdata(maker, &ours, EVP_PKEY_KEYPAIR, pair);
    made->context = or_abort(EVP_PKEY_CTX_new(or_abort(ours), NULL));
    EVP_PKEY_derive_init(made->context);
    EVP_PKEY_CTX_free(maker);
    EVP_PKEY_free(ours);
    return made;
}

bool x25519_shared(uint8_t *shared, const uint8_t private_key[32], const uint8_t public_key[32])
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    size_t size = SCALAR_SIZE;
    pthread_once(&once, register_agreements);
    struct agreement *agreement = pthread_getspecific(last_agreement);
    if (!agreement || !secret_equal(agreement->private_key, private_key, SCALAR_SIZE)) {
        if (agreement)
            free_agreement(agreement);
        agreement = new_agreement(private_key);
        pthread_setspecific(last_agreement, agreement);
    }
    const bool ok =
        EVP_PKEY_set1_encoded_public_key(agreement->theirs, public_key, SCALAR_SIZE) == 1 &&
        EVP_PKEY_derive_set_peer_ex(agreement->context, agreement->theirs, 0) == 1 &&
        EVP_PKEY_derive(agreement->context, shared, &size) == 1;
    if (!ok)
        ERR_clear_error();
    return ok;
}

/* Costly to make, and only read afterwards, so all threads share it. */
static EC_GROUP *p256;

static void make_p256(void)
{
    p256 = or_abort(EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1));
}

/* With no `base`, of the generator. Decompression fails for an x that is not on the curve. */
static bool p256_multiply(uint8_t product[COMPRESSED_SIZE], const uint8_t number[SCALAR_SIZE],
                          const uint8_t *base)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_p256);
    EC_POINT *given = or_abort(EC_POINT_new(p256));
    EC_POINT *point = or_abort(EC_POINT_new(p256));
    BIGNUM *scalar = or_abort(BN_bin2bn(number, SCALAR_SIZE, NULL));
    BN_set_flags(scalar, BN_FLG_CONSTTIME);
    const bool ok = !BN_is_zero(scalar) && BN_cmp(scalar, EC_GROUP_get0_order(p256)) < 0 &&
                    (base ? EC_POINT_oct2point(p256, given, base, COMPRESSED_SIZE, NULL) == 1 &&
                                EC_POINT_mul(p256, point, NULL, given, scalar, NULL) == 1
                          : EC_POINT_mul(p256, point, scalar, NULL, NULL, NULL) == 1) &&
                    EC_POINT_point2oct(p256, point, POINT_CONVERSION_COMPRESSED, product,
                                       COMPRESSED_SIZE, NULL) == COMPRESSED_SIZE;
    BN_clear_free(scalar);
    EC_POINT_clear_free(point);
    EC_POINT_free(given);
    ERR_clear_error();
    return ok;
}

bool p256_public(uint8_t *public_key, const uint8_t private_key[32])
{
    return p256_multiply(public_key, private_key, NULL);
}

bool p256_shared(uint8_t *shared, const uint8_t private_key[32], const uint8_t public_key[33])
{
    uint8_t product[COMPRESSED_SIZE];
    const bool ok = p256_multiply(product, private_key, public_key);
    if (ok)
        bytes_copy(shared, product + 1, SCALAR_SIZE);
    wipe(product, sizeof product);
    return ok;
}
