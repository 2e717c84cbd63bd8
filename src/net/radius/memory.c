#include "net/radius/memory.h"

#include "base/secret.h"

/* RFC 5080 2.2.2. */
enum { ANSWER_LIFETIME_MS = 30000, ANSWER_LIMIT = 65536 };

void radius_memory_open(struct radius_memory *memory, const struct radius_config *config)
{
    memory->answers = (struct sessions){SESSION_RADIUS_ANSWER,
                                        {.limit = ANSWER_LIMIT, .lifetime = ANSWER_LIFETIME_MS}};
    memory->exchanges = (struct sessions){
        SESSION_RADIUS_EXCHANGE,
        {.limit = config->max_exchanges, .lifetime = UINT64_C(1000) * config->exchange_timeout}};
}

void radius_memory_close(struct radius_memory *memory)
{
    sessions_close(&memory->answers);
    sessions_close(&memory->exchanges);
}

void recall_drop_old(struct recall recall)
{
    sessions_drop_old(&recall.memory->answers, recall.state, recall.now_ms);
    sessions_drop_old(&recall.memory->exchanges, recall.state, recall.now_ms);
}

static uint64_t number_of(const struct request_key *key)
{
    return load_be(key->signature, 8) ^ load_be(key->port, 2) << 8;
}

const struct kept_answer *answer_find(struct recall recall, const struct request_key *key)
{
    const struct kept_answer *kept = session_find(&recall.memory->answers, recall.state,
                                                  number_of(key), sizeof *kept, recall.now_ms);
    return kept && memcmp(&kept->key, key, sizeof *key) == 0 ? kept : NULL;
}

void answer_keep(struct recall recall, const struct request_key *key, struct eap_result result,
                 struct span bytes)
{
    struct kept_answer *kept = session_add(&recall.memory->answers, recall.state, number_of(key),
                                           sizeof *kept + bytes.size, recall.now_ms);
    kept->key = *key;
    kept->result = result;
    kept->size = bytes.size;
    bytes_copy(kept->bytes, bytes.data, bytes.size);
    session_save(&recall.memory->answers, recall.state, number_of(key));
}

void answer_forget(struct recall recall, const struct request_key *key)
{
    session_end(&recall.memory->answers, recall.state, number_of(key));
}

struct kept_exchange *exchange_find(struct recall recall, struct span id,
                                    const struct radius_client *client)
{
    if (id.size != sizeof(struct exchange_id))
        return NULL;
    struct kept_exchange *kept = session_find(&recall.memory->exchanges, recall.state,
                                              load_be(id.data, 8), sizeof *kept, recall.now_ms);
    return kept && kept->client.prefix_bits == client->network.prefix_bits &&
                   network_contains(&kept->client, &client->network.address) &&
                   secret_equal(kept->id.b, id.data, id.size)
               ? kept
               : NULL;
}

void exchange_settle(struct recall recall, const struct access_request *request,
                     enum eap_verdict verdict)
{
    struct sessions *exchanges = &recall.memory->exchanges;
    const uint64_t key = load_be(request->id.b, 8);
    if (verdict != EAP_CONTINUE) {
        session_end(exchanges, recall.state, key);
        return;
    }
    struct kept_exchange *kept =
        session_add(exchanges, recall.state, key, sizeof *kept, recall.now_ms);
    *kept = (struct kept_exchange){request->id, request->client->network, false, request->exchange};
    session_save(exchanges, recall.state, key);
}
