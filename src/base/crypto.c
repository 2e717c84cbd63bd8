/*
 * Only OpenSSL's older names offer SHA-1's bare compression function, and SHA-256 without a set-up
 * that costs more than a short message does.
 */
#define OPENSSL_SUPPRESS_DEPRECATED

#include "base/crypto.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/aes_engine.h"
#include "base/memory.h"
#include "base/secret.h"

enum { SALT_SIZE = 16, TAG_SIZE = 16, SHAKE256_RATE = 136, GCM_STEP = 1 << 20 };

/* Making a context costs far more than using it, so each thread keeps its own. */
struct contexts {
    struct aes_engine aes;
    EVP_CIPHER_CTX *decrypt;
    EVP_CIPHER_CTX *gcm;
    EVP_CIPHER_CTX *cbc;
    EVP_MD_CTX *shake256;
    /* Made when first needed, since some systems forbid the older hashes. */
    EVP_MD_CTX *hashes[HASH_COUNT];
    EVP_MAC_CTX *hmacs[HASH_COUNT];
};

static const char *const hash_names[HASH_COUNT] = {"MD5", "SHA1", "SHA256"};

static _Thread_local struct contexts *this_thread;
static pthread_key_t thread_exit;

/* With sizes that we chose, OpenSSL fails only if it is broken; going on would give wrong keys. */
static void require(int result)
{
    if (result != 1) {
        fputs("akalias: OpenSSL failed\n", stderr);
        abort();
    }
}

static void free_contexts(void *memory)
{
    struct contexts *contexts = memory;
    aes_engine_close(&contexts->aes);
    EVP_CIPHER_CTX_free(contexts->decrypt);
    EVP_CIPHER_CTX_free(contexts->gcm);
    EVP_CIPHER_CTX_free(contexts->cbc);
    EVP_MD_CTX_free(contexts->shake256);
    for (size_t kind = 0; kind < HASH_COUNT; kind++) {
        EVP_MD_CTX_free(contexts->hashes[kind]);
        EVP_MAC_CTX_free(contexts->hmacs[kind]);
    }
    free(contexts);
}

static void register_thread_exit(void)
{
    require(pthread_key_create(&thread_exit, free_contexts) == 0);
}

static EVP_CIPHER_CTX *new_cipher(const EVP_CIPHER *cipher, int encrypting)
{
    EVP_CIPHER_CTX *context = or_abort(EVP_CIPHER_CTX_new());
    require(EVP_CipherInit_ex2(context, cipher, NULL, NULL, encrypting, NULL));
    return context;
}

static EVP_MD_CTX *new_digest(const EVP_MD *digest)
{
    EVP_MD_CTX *context = or_abort(EVP_MD_CTX_new());
    require(EVP_DigestInit_ex2(context, digest, NULL));
    return context;
}

static EVP_MAC_CTX *new_hmac(enum hash kind)
{
    char digest[8];
    snprintf(digest, sizeof digest, "%s", hash_names[kind]);
    const OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, 0), OSSL_PARAM_END};
    EVP_MAC *mac = or_abort(EVP_MAC_fetch(NULL, "HMAC", NULL));
    EVP_MAC_CTX *context = or_abort(EVP_MAC_CTX_new(mac));
    EVP_MAC_free(mac);
    require(EVP_MAC_CTX_set_params(context, parameters));
    return context;
}

static struct contexts *make_contexts(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    this_thread = allocate(1, sizeof *this_thread);
    *this_thread = (struct contexts){
        .decrypt = new_cipher(EVP_aes_128_ecb(), 0),
        .gcm = new_cipher(EVP_aes_256_gcm(), 1),
        .cbc = new_cipher(EVP_aes_128_cbc(), 1),
        .shake256 = new_digest(EVP_shake256()),
    };
    require(aes_engine_open(&this_thread->aes));
    pthread_once(&once, register_thread_exit);
    pthread_setspecific(thread_exit, this_thread);
    return this_thread;
}

static inline struct contexts *contexts(void)
{
    return this_thread ? this_thread : make_contexts();
}

void akalias_aes_load_key(const uint8_t key[16])
{
    const struct aes_engine *aes = &contexts()->aes;
    require(aes->load_key(aes->context, key, AES_BLOCK, NULL, 0, NULL));
}

void akalias_aes_encrypt(uint8_t *blocks, size_t count)
{
    const struct aes_engine *aes = &contexts()->aes;
    size_t size = count * AES_BLOCK;
    require(aes->encrypt(aes->context, blocks, &size, size, blocks, size));
}

void akalias_aes_decrypt(const uint8_t key[16], uint8_t block[16])
{
    require(EVP_DecryptInit_ex2(contexts()->decrypt, NULL, key, NULL, NULL));
    require(EVP_Cipher(contexts()->decrypt, block, block, AES_BLOCK) > 0);
}

void aes_cbc(enum direction direction, const uint8_t key[16], const uint8_t iv[AES_BLOCK],
             uint8_t *blocks, size_t size)
{
    require(EVP_CipherInit_ex2(contexts()->cbc, NULL, key, iv, direction == ENCRYPT, NULL));
    require(EVP_Cipher(contexts()->cbc, blocks, blocks, (unsigned)size) > 0);
}

void aes_ctr(const uint8_t key[16], const uint8_t first_block[AES_BLOCK], uint8_t *bytes,
             size_t size)
{
    uint8_t stream[AES_BLOCK];
    akalias_aes_load_key(key);
    for (size_t at = 0; at < size; at += AES_BLOCK) {
        memcpy(stream, first_block, AES_BLOCK);
        store_be(stream + 12, 4, load_be(first_block + 12, 4) + at / AES_BLOCK);
        akalias_aes_encrypt(stream, 1);
        bytes_xor(bytes + at, stream, size - at < AES_BLOCK ? size - at : AES_BLOCK);
    }
    wipe(stream, sizeof stream);
}

static void sha256_parts(uint8_t *digest, struct span first, const struct span *parts, size_t count)
{
    SHA256_CTX context;
    require(SHA256_Init(&context));
    require(SHA256_Update(&context, first.data, first.size));
    for (size_t i = 0; i < count; i++)
        require(SHA256_Update(&context, parts[i].data, parts[i].size));
    require(SHA256_Final(digest, &context));
    wipe(&context, sizeof context);
}

/* RFC 2104, for a key that fits a block. */
static void hmac_sha256_parts(uint8_t *mac, struct span key, const struct span *parts, size_t count)
{
    enum { INNER = 0x36, OUTER = 0x5c };
    uint8_t block[SHA256_CBLOCK] = {0};
    memcpy(block, key.data, key.size);
    for (size_t i = 0; i < sizeof block; i++)
        block[i] ^= INNER;
    sha256_parts(mac, SPAN_OF(block), parts, count);
    for (size_t i = 0; i < sizeof block; i++)
        block[i] ^= INNER ^ OUTER;
    sha256_parts(mac, SPAN_OF(block), &(struct span){mac, SHA256_SIZE}, 1);
    wipe(block, sizeof block);
}

void hash_parts(enum hash kind, uint8_t *digest, const struct span *parts, size_t count)
{
    if (kind == HASH_SHA256) {
        sha256_parts(digest, (struct span){0}, parts, count);
        return;
    }
    EVP_MD_CTX **context = &contexts()->hashes[kind];
    if (!*context)
        *context = new_digest(EVP_get_digestbyname(hash_names[kind]));
    require(EVP_DigestInit_ex2(*context, NULL, NULL));
    for (size_t i = 0; i < count; i++)
        require(EVP_DigestUpdate(*context, parts[i].data, parts[i].size));
    require(EVP_DigestFinal_ex(*context, digest, NULL));
}

void akalias_sha256(uint8_t digest[32], const uint8_t *data, size_t size)
{
    hash_parts(HASH_SHA256, digest, &(struct span){data, size}, 1);
}

void sha1_compress(uint8_t state[SHA1_SIZE], const uint8_t block[64])
{
    SHA_CTX context;
    require(SHA1_Init(&context));
    SHA1_Transform(&context, block);
    const uint32_t words[] = {context.h0, context.h1, context.h2, context.h3, context.h4};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        store_be(state + 4 * i, 4, words[i]);
    wipe(&context, sizeof context);
}

void akalias_shake256_block(uint8_t out[136], unsigned block, const uint8_t *data, size_t size)
{
    EVP_MD_CTX *context = contexts()->shake256;
    const size_t total = (size_t)block * SHAKE256_RATE;
    uint8_t *stream = allocate(total, 1);
    require(EVP_DigestInit_ex2(context, NULL, NULL));
    require(EVP_DigestUpdate(context, data, size));
    require(EVP_DigestFinalXOF(context, stream, total));
    memcpy(out, stream + total - SHAKE256_RATE, SHAKE256_RATE);
    release(stream, total);
}

void hmac_parts(enum hash kind, uint8_t *mac, struct span key, const struct span *parts,
                size_t count)
{
    if (kind == HASH_SHA256 && key.size > 0 && key.size <= SHA256_CBLOCK) {
        hmac_sha256_parts(mac, key, parts, count);
        return;
    }
    EVP_MAC_CTX **context = &contexts()->hmacs[kind];
    size_t size = 0;
    if (!*context)
        *context = new_hmac(kind);
    require(EVP_MAC_init(*context, key.data, key.size, NULL));
    for (size_t i = 0; i < count; i++)
        require(EVP_MAC_update(*context, parts[i].data, parts[i].size));
    require(EVP_MAC_final(*context, mac, &size, hash_size(kind)));
}

void hmac_sha256(uint8_t mac[SHA256_SIZE], struct span key, struct span message)
{
    hmac_parts(HASH_SHA256, mac, key, &message, 1);
}

void system_random(uint8_t *bytes, size_t size)
{
    require(RAND_bytes_ex(NULL, bytes, size, 0));
}

static EVP_CIPHER_CTX *run_gcm(uint8_t *out, int encrypting, const struct sealing_key *key,
                               const uint8_t salt[SALT_SIZE], struct span place, struct span in)
{
    static const uint8_t nonce[12];
    EVP_CIPHER_CTX *context = contexts()->gcm;
    struct sealing_key single_use;
    int size = 0;
    hmac_sha256(single_use.b, (struct span){key->b, sizeof key->b}, (struct span){salt, SALT_SIZE});
    require(EVP_CipherInit_ex2(context, NULL, single_use.b, nonce, encrypting, NULL));
    wipe(&single_use, sizeof single_use);
    require(EVP_CipherUpdate(context, NULL, &size, place.data, (int)place.size));
    for (size_t done = 0; done < in.size; done += GCM_STEP) {
        const size_t step = in.size - done < GCM_STEP ? in.size - done : GCM_STEP;
        require(EVP_CipherUpdate(context, out + done, &size, in.data + done, (int)step));
    }
    return context;
}

void seal(struct buffer *out, const struct sealing_key *key, struct span place, struct span plain)
{
    uint8_t *salt = buffer_extend(out, SALT_SIZE + plain.size + TAG_SIZE);
    uint8_t *tag = salt + SALT_SIZE + plain.size;
    int size = 0;
    system_random(salt, SALT_SIZE);
    EVP_CIPHER_CTX *context = run_gcm(salt + SALT_SIZE, 1, key, salt, place, plain);
    require(EVP_CipherFinal_ex(context, tag, &size));
    require(EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, TAG_SIZE, tag));
}

bool unseal(struct buffer *out, const struct sealing_key *key, struct span place,
            struct span sealed)
{
    if (sealed.size < SALT_SIZE + TAG_SIZE)
        return false;
    const struct span ciphertext = {sealed.data + SALT_SIZE, sealed.size - SALT_SIZE - TAG_SIZE};
    uint8_t tag[TAG_SIZE];
    int size = 0;
    memcpy(tag, ciphertext.data + ciphertext.size, TAG_SIZE);
    EVP_CIPHER_CTX *context =
        run_gcm(buffer_reserve(out, ciphertext.size), 0, key, sealed.data, place, ciphertext);
    require(EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_SET_TAG, TAG_SIZE, tag));
    if (EVP_CipherFinal_ex(context, tag, &size) != 1)
        return false;
    out->size += ciphertext.size;
    return true;
}

void base64_encode(struct buffer *out, struct span bytes)
{
    uint8_t *text = buffer_reserve(out, (bytes.size + 2) / 3 * 4 + 1);
    out->size += (size_t)EVP_EncodeBlock(text, bytes.data, (int)bytes.size);
}

bool base64_decode(struct buffer *out, const char *text)
{
    const size_t length = strlen(text);
    const size_t padding = strspn(text + strcspn(text, "="), "=");
    const int size =
        EVP_DecodeBlock(buffer_reserve(out, length + 1), (const uint8_t *)text, (int)length);
    if (size < 0 || padding > 2 || (size_t)size < padding)
        return false;
    out->size += (size_t)size - padding;
    return true;
}
