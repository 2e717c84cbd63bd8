/* The time of one operation: the `ecdh5g` paper's table IV and the `hmsi` paper's table 8. */
#include "aka/aka.h"
#include "aka/ecies.h"
#include "base/clock.h"
#include "base/crypto.h"
#include "base/curves.h"
#include "base/memory.h"
#include "lab/measures/measures.h"
#include "scheme/vmsi/wire.h"

enum { BATCHES = 31, BATCH_US = 500, INDEX_ENTRIES = 1000000 };

struct bench {
    uint8_t key[32];
    struct suci_key home;
    struct ecies_envelope envelope;
    uint8_t ciphertext[TAIL_SIZE];
    uint8_t block[32];
    uint64_t counter;
    struct credentials keys;
    struct vector vector;
    struct map index;
};

static void key_pair(struct bench *bench)
{
    x25519_public(bench->block, bench->key);
}

static void ecdh(struct bench *bench)
{
    x25519_shared(bench->block, bench->key, bench->home.public_key);
}

static void sha256(struct bench *bench)
{
    hash_parts(HASH_SHA256, bench->block, &SPAN_OF(bench->key), 1);
}

static void sha1(struct bench *bench)
{
    hash_parts(HASH_SHA1, bench->block, &SPAN_OF(bench->key), 1);
}

static void hmac(struct bench *bench)
{
    hmac_sha256(bench->block, SPAN_OF(bench->key), SPAN_OF(bench->home.private_key));
}

static void counter_mode(struct bench *bench)
{
    bench->key[0]++;
    aes_ctr(bench->key, bench->home.public_key, bench->block, AES_BLOCK);
}

static void ecies_encrypt(struct bench *bench)
{
    memset(bench->ciphertext, 0, sizeof bench->ciphertext);
    ecies_conceal(&bench->envelope, bench->ciphertext, TAIL_SIZE, &bench->home, bench->key);
}

/* Of what ecies_encrypt left. */
static void ecies_decrypt(struct bench *bench)
{
    memcpy(bench->block, bench->ciphertext, sizeof bench->ciphertext);
    ecies_reveal(bench->block, TAIL_SIZE, &bench->envelope, &bench->home);
}

static void aes(struct bench *bench)
{
    bench->key[0]++;
    akalias_aes_load_key(bench->key);
    akalias_aes_encrypt(bench->block, 1);
}

static void milenage(struct bench *bench)
{
    bench->keys.k.b[0]++;
    aka_make_vector(&bench->vector, &bench->keys, (struct sqn){1}, (struct amf){{0}});
}

static void search(struct bench *bench)
{
    bench->counter = *map_get(&bench->index, 1 + bench->counter % INDEX_ENTRIES);
}

static void vmsi_try(struct bench *bench)
{
    const struct sqn guess = {++bench->counter};
    bench->block[0] ^= (uint8_t)vmsi_decode(&bench->vector.challenge.rand, guess).sqn_he;
}

static const struct {
    const char *name;
    const char *label;
    void (*run)(struct bench *bench);
} operations[] = {
    {"key_pair", "X25519, a key pair", key_pair},
    {"ecdh", "ECDH, the shared secret", ecdh},
    {"ecies_encrypt", "ECIES, profile A, encrypting", ecies_encrypt},
    {"ecies_decrypt", "ECIES, profile A, decrypting", ecies_decrypt},
    {"sha256", "SHA-256 of 32 bytes", sha256},
    {"sha1", "SHA-1 of 32 bytes", sha1},
    {"hmac", "HMAC-SHA-256 of 32 bytes", hmac},
    {"aes_ctr", "AES-CTR of 16 bytes, under a new key", counter_mode},
    {"aes", "AES, one block under a new key", aes},
    {"milenage", "A Milenage vector", milenage},
    {"search", "A search of an index of 1,000,000", search},
    {"vmsi_try", "One try at the key of `vmsi`", vmsi_try},
};

static double batch_us(void (*run)(struct bench *), struct bench *bench, unsigned runs)
{
    const uint64_t began = clock_monotonic_us();
    for (unsigned i = 0; i < runs; i++)
        run(bench);
    return (double)(clock_monotonic_us() - began);
}

static double time_us(void (*run)(struct bench *), struct bench *bench)
{
    unsigned runs = 1;
    run(bench); /* the first is slow, for OpenSSL loads what it needs */
    while (batch_us(run, bench, runs) < BATCH_US)
        runs *= 2;
    double times[BATCHES];
    for (size_t i = 0; i < BATCHES; i++)
        times[i] = batch_us(run, bench, runs) / runs;
    return median(times, BATCHES);
}

json_t *measure_operations(uint64_t seed)
{
    struct bench *bench = allocate(1, sizeof *bench);
    struct rng rng;
    rng_seed(&rng, seed);
    rng_fill(&rng, bench->key, sizeof bench->key);
    bench->home.profile = SUCI_PROFILE_A;
    rng_fill(&rng, bench->home.private_key, sizeof bench->home.private_key);
    x25519_public(bench->home.public_key, bench->home.private_key);
    bench->keys = (struct credentials){.k.size = 16, .res_size = RES_USUAL_SIZE};
    /* Each entry names the next to find, in one long cycle that no cache can follow. */
    for (uint64_t i = 0; i < INDEX_ENTRIES; i++)
        map_put(&bench->index, 1 + i, i + 1);

    json_t *times = json_object();
    for (size_t i = 0; i < COUNT_OF(operations); i++)
        json_object_set_new(times, operations[i].name,
                            json_pack("{ss sf}", "label", operations[i].label, "us",
                                      time_us(operations[i].run, bench)));
    map_clear(&bench->index);
    free(bench);
    return times;
}
