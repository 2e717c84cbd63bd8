#include "lab/protocols/ghafghazi.h"

#include "base/crypto.h"
#include "lab/protocols/aka.h"

/* K_S and P_S, then their indices. The card has the same. */
enum { SECRET_SIZE = 16, AT_PATTERN = 16, AT_KC = 32, AT_PC = 36, RECORD_SIZE = 40 };
enum { IMSI_BITS = 60, NONCE_SIZE = 16 };

static unsigned bit_at(const uint8_t *string, size_t at)
{
    return (unsigned)string[at / 8] >> (7 - at % 8) & 1;
}

void shmac_hide(uint8_t *string, size_t size, uint64_t secret, unsigned bits)
{
    for (size_t at = 0; at < 8 * size && bits > 0; at++) {
        if (bit_at(string, at) == (secret >> (bits - 1) & 1))
            continue;
        string[at / 8] ^= (uint8_t)(0x80 >> at % 8);
        bits--;
    }
}

uint64_t shmac_read(const uint8_t *shmac, const uint8_t *original, size_t size)
{
    uint64_t secret = 0;
    for (size_t at = 0; at < 8 * size; at++)
        if (bit_at(shmac, at) != bit_at(original, at))
            secret = secret << 1 | bit_at(shmac, at);
    return secret;
}

/* Equation 19. */
static void keyed_string(uint8_t string[SHA256_SIZE], const uint8_t *record,
                         const struct message *request)
{
    uint8_t nonce[NONCE_SIZE];
    uint8_t time[4];
    message_get(request, "n", nonce, sizeof nonce);
    message_get(request, "TC", time, sizeof time);
    const struct span parts[] = {{record + AT_PATTERN, SECRET_SIZE}, SPAN_OF(nonce), SPAN_OF(time)};
    hmac_parts(HASH_SHA256, string, (struct span){record, SECRET_SIZE}, parts, COUNT_OF(parts));
}

static void enrol(struct world *world, struct phone *phone, uint8_t *record)
{
    rng_fill(&world->rng, record, RECORD_SIZE);
    memcpy(phone->own, record, RECORD_SIZE);
}

/* Equation 20. */
static struct message start(struct world *world, struct phone *phone)
{
    struct message request = attach_request();
    uint8_t shmac[SHA256_SIZE];
    put_random(&request, "n", NONCE_SIZE, &world->rng);
    message_put_number(&request, "TC", 32, (uint64_t)world->home.context.now);
    keyed_string(shmac, phone->own, &request);
    shmac_hide(shmac, sizeof shmac, phone->imsi.packed, IMSI_BITS);
    message_put(&request, "SHMAC", SPAN_OF(shmac));
    message_put(&request, "KC", (struct span){phone->own + AT_KC, 4});
    message_put(&request, "PC", (struct span){phone->own + AT_PC, 4});
    return request;
}

static bool identify(struct world *world, struct session *session)
{
    const struct message *request = &session->identity;
    uint8_t original[SHA256_SIZE];
    uint8_t shmac[SHA256_SIZE];
    for (size_t n = 0; n < POPULATION; n++) {
        const uint8_t *record = world->records.of[n];
        if (load_be(record + AT_KC, 4) != message_number(request, "KC") ||
            load_be(record + AT_PC, 4) != message_number(request, "PC"))
            continue;
        keyed_string(original, record, request);
        message_get(request, "SHMAC", shmac, sizeof shmac);
        session->request.identity.packed =
            UINT64_C(1) << IMSI_BITS | shmac_read(shmac, original, sizeof shmac) << 4 >> 4;
        return true;
    }
    return false;
}

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    return aka_serve(world, session, heard, (struct aka_hooks){.identify = identify});
}

const struct protocol ghafghazi_protocol = {
    .name = "ghafghazi",
    .summary = "Ghafghazi et al.: the IMSI as changes to a keyed string, beside the key's index.",
    .is_lab_only = true,
    .record_bits = 8 * RECORD_SIZE,
    .enrol = enrol,
    .start = start,
    .answer = aka_answer,
    .serve = serve,
};
