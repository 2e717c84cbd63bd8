/*
 * OpenSSL's AES-128, called through its provider (provider-cipher(7)). Every subscriber has its own
 * keys, and EVP takes four times as long to load one as the provider does.
 */
#ifndef AKALIAS_BASE_AES_ENGINE_H
#define AKALIAS_BASE_AES_ENGINE_H

#include <openssl/core_dispatch.h>
#include <openssl/evp.h>
#include <stdbool.h>

struct aes_engine {
    EVP_CIPHER *cipher; /* keeps the provider loaded */
    void *context;
    OSSL_FUNC_cipher_encrypt_init_fn *load_key;
    OSSL_FUNC_cipher_cipher_fn *encrypt;
    OSSL_FUNC_cipher_freectx_fn *free_context;
};

bool aes_engine_open(struct aes_engine *engine);
void aes_engine_close(struct aes_engine *engine);

#endif
