/* Games against the authentication itself. */
#include "aka/aka.h"
#include "lab/attackers/cryptanalysis.h"
#include "lab/games/round.h"
#include "lab/protocols/aka.h"
#include "scheme/hmsi/wire.h"

static bool replay(struct round *round)
{
    overhear(round, round->cards[0], round->views);
    return replay_to_card(round, round->cards[0], round->views).kind == MESSAGE_RESPONSE ||
           replay_to_network(round, round->views).kind == MESSAGE_ACCEPT;
}

const struct game replay_game = {
    "replay", "Make the card or the network accept a recording of the other.", .play = replay};

/* The key that an `hmsi` card holds after both attaches of the view (equation 31). */
static bool present_hmsi_key(struct key_k *k, const struct trace *view)
{
    const struct message *first = view_find(view, MESSAGE_CHALLENGE, 0);
    const struct rand srand = challenge_in(first).rand;
    struct hmsi_secrets secrets;
    if (!break_hmsi(&secrets, first, view_find(view, MESSAGE_RESPONSE, 0),
                    view_find(view, MESSAGE_IDENTITY, 1)))
        return false;
    *k = hmsi_next_key(&srand, &secrets.k);
    return true;
}

/* The attacker's own card, rewritten with all that it knows of the target. */
static struct phone forge(const struct phone *own, struct imsi imsi, const struct trace *view)
{
    struct phone forged = *own;
    struct card_state *card = &forged.card.state;
    const struct imsi shown = field_imsi(message_find(view_last(view, MESSAGE_IDENTITY), "IMSI"));
    forged.imsi = imsi;
    card->active = card->next = shown.packed ? shown : imsi;
    card->accepted = (struct seq_array){{0}};
    if (present_hmsi_key(&card->keys.k, view))
        card->last_rand = challenge_in(view_last(view, MESSAGE_CHALLENGE)).rand;
    return forged;
}

static bool impersonate(struct round *round)
{
    struct phone *target = round->cards[0];
    struct session session = session_new(round->world);
    overhear(round, target, round->views);
    overhear(round, target, round->views);
    struct phone forged = forge(round->own, target->imsi, round->views);
    attacker_concludes(round, "rewrites its own card, and attaches as", target->imsi);
    return world_run(round->world, &forged, &session, MESSAGE_NONE) == MESSAGE_ACCEPT &&
           imsi_equal(session.subscriber, target->imsi);
}

const struct game impersonate_game = {
    "impersonate", "Knowing a card's IMSI, and having overheard two attaches, attach as that card.",
    .play = impersonate};

static bool redirect(struct round *round)
{
    struct session elsewhere = session_new(round->world);
    plmn_parse(&elsewhere.plmn, "99970");
    attacker_concludes(round, "relays the card to another network", (struct imsi){0});
    return world_run(round->world, round->cards[0], &elsewhere, MESSAGE_NONE) == MESSAGE_ACCEPT &&
           keys_agree(round->cards[0], &elsewhere);
}

const struct game redirect_game = {
    "redirect", "Relay a card to a network other than it believes, so that the two share a key.",
    .play = redirect};

static bool recover_key(struct round *round)
{
    const struct credentials *truth = &round->cards[0]->card.state.keys;
    struct key_k k;
    struct sqn key;
    overhear(round, round->cards[0], round->views);
    overhear(round, round->cards[0], round->views);
    const struct message *last = view_last(round->views, MESSAGE_CHALLENGE);
    if (present_hmsi_key(&k, round->views)) {
        attacker_concludes(round, "works out K", (struct imsi){0});
        return memcmp(k.b, truth->k.b, k.size) == 0;
    }
    if (!break_mmsi(&key, round->views) && !search_vmsi_key(&key, last))
        return false;
    attacker_concludes(round, "works out the key that hides the next pseudonym", (struct imsi){0});
    const struct challenge challenge = challenge_in(last);
    struct response response;
    struct sqn real;
    return aka_open_challenge(&response, &real, truth, &challenge) && real.value == key.value;
}

const struct game recover_key_game = {
    "recover-key",
    "From two attaches, find K or the key that hides the next pseudonym. The attacker tries 2^12 "
    "keys, and vmsi's are cut from 48 bits to 12.",
    .play = recover_key, .options.vmsi_key_bits = SEARCHED_KEY_BITS, .cost = 4};
