/*
 * The route that issues a card. It always draws new keys, so that no token can fetch those of a
 * card that is in use, nor the aliases that follow from them.
 */
#include "admin/operations.h"
#include "base/secret.h"
#include "provision/card_order.h"
#include "provision/change.h"
#include "scheme/pool.h"

struct work {
    struct imsi imsi;
    struct card_order order;
    struct alias_search search;
};

static void free_work(void *work)
{
    alias_search_free(&((struct work *)work)->search);
}

/* NULL after an answer. */
static const struct subscriber *subscriber_to_equip(const struct admin_call *call)
{
    struct work *work = call->request->work;
    const struct state *state = call->home->context.state;
    const struct subscriber *subscriber = subscriber_in_path(call);
    struct error error;
    if (!subscriber)
        return NULL;
    const bool uses_pool = scheme_of(subscriber)->uses_pool;
    const bool may_have_card = !uses_pool || subscriber->issued || subscriber->sqn.value > 0;
    if (!card_order_choose_key(&work->order, state, &error))
        admin_fail(call->response, 400, "suci_key", &error);
    else if (may_have_card && !admin_flag(call->request, "replace"))
        admin_refuse(call->response, 409, "replace",
                     "a new card has new keys, which lock out any card that %s has now; "
                     "set replace to go on",
                     imsi_format(subscriber->imsi).text);
    else if (uses_pool && state->tables[TABLE_ALIASES].count >= pool_size(state))
        admin_refuse(call->response, 409, "imsi", "no alias in the pool is free");
    return call->response->status ? NULL : subscriber;
}

static void read_order(const struct admin_call *call)
{
    static const struct member members[] = {
        {"replace", AS_FLAG}, {"pin", AS_TEXT}, {"suci_key", AS_INTEGER}, {0}};
    struct admin_request *request = call->request;
    struct work *work = request->work;
    struct error error;
    if (!admin_read_body(request, call->response, members))
        return;
    const json_t *key = json_object_get(request->json, "suci_key");
    work->order.suci_key = key ? (uint64_t)json_integer_value(key) : LOWEST_SUCI_KEY;
    if (key && work->order.suci_key > SUCI_KEY_ID_MAX) {
        admin_refuse(call->response, 400, "suci_key", "suci_key must be from 0 to %d",
                     SUCI_KEY_ID_MAX);
    } else if (!card_order_set_pin(&work->order, admin_text(request, "pin"),
                                   call->home->context.rng, &error)) {
        admin_fail(call->response, 400, "pin", &error);
    } else {
        const struct subscriber *subscriber = subscriber_to_equip(call);
        if (subscriber)
            work->imsi = subscriber->imsi;
    }
}

static void record(const struct admin_call *call)
{
    const struct ip_text address = ip_format(&call->request->remote);
    const struct audit_entry entry = {
        .action = AUDIT_ISSUE,
        .time = call->now,
        .asker = {.token = call->request->token.name, .address = address.text},
        .identities = &((struct work *)call->request->work)->imsi,
        .count = 1};
    struct error error;
    if (!audit_record(call->store, &entry, &error))
        admin_store_failed(call, &error);
}

/* The old aliases end before the new one is drawn, or it would end with them. */
static void issue(const struct admin_call *call)
{
    struct work *work = call->request->work;
    struct edit edit = {.home = call->home, .search = &work->search};
    struct change change = {.random_keys = true};
    struct error error;
    const struct subscriber *subscriber = subscriber_to_equip(call);
    if (!subscriber || alias_search_step(&work->search, call->home->context.state, subscriber))
        return;
    struct subscriber copy = *subscriber;
    const bool rekeyed = change_save(&change, &edit, &copy, &error) == CHANGE_MADE;
    wipe(&copy, sizeof copy);
    edit_finish(&edit);
    if (rekeyed &&
        card_order_fill(&work->order, call->home, subscriber, &call->response->body, &error))
        call->response->status = 200;
    else
        admin_fail(call->response, 409, "imsi", &error);
}

const struct admin_steps issue_new_card = {read_order, record, issue, sizeof(struct work),
                                           free_work};
