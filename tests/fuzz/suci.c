/* A SUCI as text, and plaintext of any form behind a tag that is right. */
#include "aka/suci.h"
#include "base/memory.h"
#include "scene.h"

/* The first byte. The rest is the text. */
enum { SEAL_ITS_MSIN = 1, ROUND_TRIP = 2, UNDER_B = 4 };

static void check_round_trip(struct scene *scene, const struct suci *suci, struct imsi imsi)
{
    const struct suci_key *key = suci->profile ? &scene->suci_keys[suci->profile - 1] : NULL;
    struct suci_text text;
    struct suci again;
    struct plmn home;
    struct error error;
    require(plmn_parse(&home, imsi_format(suci->network).text));
    require(suci_conceal(&text, imsi, home, key, suci->key_id, scene->rng));
    require(suci_parse(&again, text.text, &error) && imsi_equal(suci_reveal(&again, key), imsi));
    again.envelope.tag[imsi.packed % ECIES_TAG_SIZE] ^= 1;
    require(!key || !suci_reveal(&again, key).packed);
}

bool fuzz_suci(struct reader *input)
{
    static const uint8_t ephemeral[32] = {4, 5, 6};
    struct scene *scene = scene_enter();
    const uint8_t flags = read_u8(input);
    const struct suci_key *key = &scene->suci_keys[flags & UNDER_B ? 1 : 0];
    char *text = copy_text((const char *)input->next, input->left);
    struct imsi imsi = {0};
    struct suci suci;
    struct error error;
    if (suci_parse(&suci, text, &error)) {
        if (flags & SEAL_ITS_MSIN && suci.profile == key->profile)
            require(ecies_conceal(&suci.envelope, suci.msin, suci.msin_size, key, ephemeral));
        imsi = suci_reveal(&suci, key);
    }
    if (imsi.packed) {
        require(imsi_starts_with(imsi, suci.network) &&
                imsi_equal(imsi, imsi_of(imsi_format(imsi).text)));
        if (flags & ROUND_TRIP)
            check_round_trip(scene, &suci, imsi);
    }
    free(text);
    scene_leave(scene);
    return imsi.packed && suci.profile;
}
