/* Figures from the papers, under our names for their schemes. None of them was measured here. */
#include "lab/measures/measures.h"

/* Ouaissa and Ouaissa, tables III and IV. */
static json_t *ecdh5g_paper(void)
{
    return json_pack("{s{s[ii] s[ii] s[ii]} s{sf sf sf sf sf sf}}", "bits", "plain", 276, 1088,
                     "suci", 2787, 2147, "ecdh5g", 2240, 1024, "operations_us", "ecdh", 1290.0,
                     "ecies_encrypt", 2580.0, "ecies_decrypt", 1750.0, "sha256", 3.8, "hmac", 67.0,
                     "aes_ctr", 0.47);
}

/* Cao et al., tables 6, 7 and 9. `searches`: plus a search of unknown length. */
static const struct {
    const char *scheme;
    int bits_per_vector;
    int bits;
    double card_us;
    double home_us;
    int messages;
    bool searches;
    bool complete; /* has all three properties of table 6 */
} compared[] = {
    {"jang", 0, 0, 130.7, 130.7, 5, false, false},
    {"hamandi", 128, 0, 1.65, 0.55, 3, false, false},
    {"dmsi", 192, 0, 260.6, 0, 2, true, true},
    {"degefa", 64, 0, 130.85, 130.85, 2, false, false},
    {"ghafghazi", 256, 0, 0.55, 0.55, 2, true, false},
    {"hmsi", 64, 128, 0.8, 0, 2, true, true},
};

/* With tables 8 and 10. */
static json_t *hmsi_paper(void)
{
    json_t *schemes = json_object();
    for (size_t i = 0; i < COUNT_OF(compared); i++)
        json_object_set_new(schemes, compared[i].scheme,
                            json_pack("{sb si si sf sf sb si}", "complete", compared[i].complete,
                                      "bits_per_vector", compared[i].bits_per_vector, "bits",
                                      compared[i].bits, "card_us", compared[i].card_us, "home_us",
                                      compared[i].home_us, "searches", compared[i].searches,
                                      "messages", compared[i].messages));
    return json_pack("{so s{sf sf sf} s{s[ss] s[sss] s[ss]}}", "schemes", schemes, "operations_us",
                     "hmac", 0.55, "aes", 130.3, "sha1", 0.4, "best", "security", "hmsi", "dmsi",
                     "storage", "jang", "degefa", "hmsi", "efficiency", "hmsi", "ghafghazi");
}

json_t *published_figures(void)
{
    return json_pack("{so so}", "ecdh5g", ecdh5g_paper(), "hmsi", hmsi_paper());
}
