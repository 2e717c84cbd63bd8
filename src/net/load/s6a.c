/* Load over S6a: an Authentication-Information request for one E-UTRAN vector. */
#include "aka/kdf.h"
#include "net/load/protocol.h"
#include "net/s6a/client.h"

static bool connect_mme(void *self, struct load *load, struct error *error)
{
    struct s6a_client *client = self;
    load->channel = &client->channel;
    return s6a_open(client, &load->plan->peer, TRANSPORT_TCP, error);
}

/* Identifiers never repeat, and lead back to the call. */
static void begin(void *self, struct load *load, uint32_t call)
{
    struct s6a_client *client = self;
    client->last_id += 1 + (call - client->last_id - 1) % LOAD_MAX_WINDOW;
    mme_write_authentication(&load->out, &client->mme, client->last_id, load->calls[call].identity,
                             NULL);
}

static const char *find_fault(struct load_card *card, const struct diameter_message *answer,
                              struct plmn plmn)
{
    struct eps_vector vector;
    struct response response;
    struct key_asme kasme;
    if (!mme_read_vector(&vector, answer))
        return "an answer with no whole E-UTRAN vector";
    const char *fault = load_card_answer(card, &vector.challenge, &response);
    if (fault)
        return fault;
    kdf_kasme(&kasme, &response, &vector.challenge.autn, plmn);
    if (!res_equal(&response.res, &vector.xres))
        return "a wrong XRES";
    return memcmp(kasme.b, vector.kasme.b, sizeof kasme.b) == 0 ? NULL : "a wrong KASME";
}

static bool receive(void *self, struct load *load, struct span *bytes, struct error *error)
{
    const struct s6a_client *client = self;
    struct diameter_message message;
    struct error refusal;
    enum frame frame = FRAME_PARTIAL;
    while ((frame = diameter_read(&message, *bytes)) == FRAME_WHOLE) {
        const uint32_t call = message.hop_by_hop % LOAD_MAX_WINDOW;
        span_advance(bytes, diameter_size(&message));
        if (message.flags & FLAG_REQUEST)
            answer_write(&load->out, &client->mme.node, &message,
                         (struct result){.code = DIAMETER_SUCCESS});
        else if (!load_awaits(load, call))
            return FAIL(error, "the server answered a request that was not made");
        else if (s6a_succeeded(&message, &refusal))
            load_judge(load, call, find_fault(load->calls[call].card, &message, client->mme.plmn));
        else
            load_finish(load, call, LOAD_REFUSED, refusal.text);
    }
    return frame == FRAME_PARTIAL || FAIL(error, "the server does not speak Diameter");
}

static void disconnect(void *self, struct load *load)
{
    (void)load;
    s6a_disconnect(self);
}

const struct load_protocol s6a_load = {.network = &s6a_access,
                                       .size = sizeof(struct s6a_client),
                                       .usual_window = 4096,
                                       .max_window = LOAD_MAX_WINDOW,
                                       .connect = connect_mme,
                                       .begin = begin,
                                       .receive = receive,
                                       .disconnect = disconnect};
