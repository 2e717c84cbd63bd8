#include "base/aes_engine.h"

#include <openssl/provider.h>
#include <string.h>
#include <strings.h>

static const char name[] = "AES-128-ECB";

/* Colons part the names. */
static bool is_named(const char *names)
{
    for (size_t length = 0; *names; names += length + (names[length] == ':')) {
        length = strcspn(names, ":");
        if (length == strlen(name) && strncasecmp(names, name, length) == 0)
            return true;
    }
    return false;
}

static void take_functions(struct aes_engine *engine, const OSSL_DISPATCH *function,
                           const OSSL_PROVIDER *provider)
{
    for (; function->function_id != 0; function++) {
        const int id = function->function_id;
        if (id == OSSL_FUNC_CIPHER_NEWCTX)
            engine->context =
                OSSL_FUNC_cipher_newctx(function)(OSSL_PROVIDER_get0_provider_ctx(provider));
        else if (id == OSSL_FUNC_CIPHER_FREECTX)
            engine->free_context = OSSL_FUNC_cipher_freectx(function);
        else if (id == OSSL_FUNC_CIPHER_ENCRYPT_INIT)
            engine->load_key = OSSL_FUNC_cipher_encrypt_init(function);
        /* A provider need have only one of these. On whole blocks they do the same. */
        else if (id == OSSL_FUNC_CIPHER_CIPHER)
            engine->encrypt = OSSL_FUNC_cipher_cipher(function);
        else if (id == OSSL_FUNC_CIPHER_UPDATE && !engine->encrypt)
            engine->encrypt = OSSL_FUNC_cipher_update(function);
    }
}

bool aes_engine_open(struct aes_engine *engine)
{
    int uncached = 0;
    *engine = (struct aes_engine){.cipher = EVP_CIPHER_fetch(NULL, name, NULL)};
    if (!engine->cipher)
        return false;
    const OSSL_PROVIDER *provider = EVP_CIPHER_get0_provider(engine->cipher);
    const OSSL_ALGORITHM *all = OSSL_PROVIDER_query_operation(provider, OSSL_OP_CIPHER, &uncached);
    for (const OSSL_ALGORITHM *one = all; one && one->algorithm_names && !engine->context; one++)
        if (is_named(one->algorithm_names))
            take_functions(engine, one->implementation, provider);
    OSSL_PROVIDER_unquery_operation(provider, OSSL_OP_CIPHER, all);
    return engine->context && engine->free_context && engine->load_key && engine->encrypt;
}

void aes_engine_close(struct aes_engine *engine)
{
    engine->free_context(engine->context);
    EVP_CIPHER_free(engine->cipher);
}
