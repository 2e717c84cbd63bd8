/*
 * s6a-load HOST:PORT PREFIX SUBSCRIBERS SECONDS [WINDOW]
 *
 * Asks for one vector at a time for random IMSIs from PREFIX000... on, with WINDOW requests
 * outstanding, and prints the vectors a second. Any answer without a whole vector is a failure.
 */
#include <stdio.h>

#include "base/clock.h"
#include "base/rng.h"
#include "base/text.h"
#include "config/config.h"
#include "net/s6a/client.h"

struct load {
    struct imsi prefix;
    uint64_t subscribers;
    uint64_t seconds;
    uint64_t window;
};

static bool run(struct s6a_client *client, const struct load *load, struct error *error)
{
    struct rng rng;
    uint64_t sent = 0;
    uint64_t answered = 0;
    const uint64_t start_us = clock_monotonic_us();
    rng_seed(&rng, 1);
    do {
        struct diameter_message answer;
        struct eps_vector vector;
        const bool more = clock_monotonic_us() - start_us < load->seconds * 1000000;
        for (; more && sent - answered < load->window; sent++)
            mme_write_authentication(
                &client->out, &client->mme, ++client->last_id,
                imsi_complete(load->prefix, rng_below(&rng, load->subscribers)), NULL);
        if (!s6a_next_answer(client, &answer, error) || !s6a_succeeded(&answer, error))
            return false;
        if (!mme_read_vector(&vector, &answer))
            return FAIL(error, "an answer has no vector");
        answered++;
    } while (answered < sent || clock_monotonic_us() - start_us < load->seconds * 1000000);
    printf("%.0f\n", (double)answered * 1e6 / (double)(clock_monotonic_us() - start_us));
    return true;
}

int main(int argc, char **argv)
{
    struct load load = {.window = 1024};
    struct endpoint server;
    struct s6a_client client;
    struct plmn plmn;
    struct error error;
    if (argc < 5 || argc > 6 || !endpoint_parse(&server, argv[1], S6A_PORT, &error) ||
        !number_parse(&load.subscribers, argv[3], 10, UINT32_MAX) || load.subscribers == 0 ||
        !number_parse(&load.seconds, argv[4], 10, UINT32_MAX) || load.seconds == 0 ||
        (argc == 6 && (!number_parse(&load.window, argv[5], 10, 4096) || load.window == 0))) {
        fputs("usage: s6a-load HOST:PORT PREFIX SUBSCRIBERS SECONDS [WINDOW]\n", stderr);
        return 2;
    }
    load.prefix = imsi_parse(argv[2], strlen(argv[2]));
    plmn_parse(&plmn, "00101");
    const bool ok =
        s6a_connect(&client, &server, TRANSPORT_TCP, "load.localdomain", plmn, &error) &&
        run(&client, &load, &error);
    if (!ok)
        fprintf(stderr, "s6a-load: %s\n", error.text);
    s6a_disconnect(&client);
    return !ok;
}
