#include "net/attach.h"

#include "base/memory.h"
#include "base/text.h"
#include "cli/factors.h"
#include "cli/output.h"
#include "cli/peer.h"
#include "provision/cardfile.h"

/* A card that is told to move attaches at its second attempt. */
enum { MAX_ATTEMPTS = 2 };

struct run {
    struct invocation *call;
    const struct access_network *network;
    void *connection;
    struct card_file file;
    size_t attempts;
};

static const char *verdict_name(enum card_verdict verdict)
{
    return verdict == CARD_ACCEPTED ? "ok" : verdict == CARD_SYNC_FAILURE ? "sync" : "mac";
}

static struct hex_text reply_hex(const struct round *round)
{
    return round->verdict == CARD_SYNC_FAILURE ? hex_of(round->auts.b, sizeof round->auts.b)
                                               : hex_of(round->res.b, round->res.size);
}

static void print_as_json(const struct run *run, uint64_t number, const struct attempt *attempt)
{
    json_t *rounds = json_array();
    for (const struct round *round = attempt->rounds;
         round < attempt->rounds + attempt->round_count; round++)
        json_array_append_new(
            rounds, json_pack("{ss ss ss so}", "rand",
                              hex_of(round->challenge.rand.b, sizeof(struct rand)).text, "autn",
                              hex_of(round->challenge.autn.b, sizeof(struct autn)).text, "card",
                              verdict_name(round->verdict),
                              round->verdict == CARD_SYNC_FAILURE ? "auts" : "res",
                              json_text(reply_hex(round).text)));
    json_t *object =
        json_pack("{sI ss sb so so so so so}", "attach", (json_int_t)number, "identity",
                  attempt->identity.text, "attached", attempt->attached, "reason",
                  json_text(attempt->attached ? "" : attempt->reason.text), "rounds", rounds,
                  "msisdn", json_text(imsi_format(attempt->msisdn).text), "apn",
                  json_text(attempt->apn), "user_name", json_text(attempt->user_name));
    fputs(run->attempts ? "," : "", stdout);
    json_dumpf(or_abort(object), stdout, JSON_COMPACT);
    json_decref(object);
}

static void print_rounds(const struct attempt *attempt)
{
    for (const struct round *round = attempt->rounds;
         round < attempt->rounds + attempt->round_count; round++)
        printf("    RAND %s  AUTN %s\n    %s %s\n",
               hex_of(round->challenge.rand.b, sizeof(struct rand)).text,
               hex_of(round->challenge.autn.b, sizeof(struct autn)).text,
               round->verdict == CARD_ACCEPTED       ? "RES "
               : round->verdict == CARD_SYNC_FAILURE ? "AUTS"
                                                     : "MAC failure",
               reply_hex(round).text);
}

static void print_as_text(const struct run *run, uint64_t number, const struct attempt *attempt)
{
    const struct identity_text identity = attempt->identity;
    char answers[16] = "-";
    if (run->attempts == 0)
        printf("#   an eavesdropper sees      result    the %s learns\n",
               run->network->serving_node);
    if (attempt->round_count > 0)
        snprintf(answers, sizeof answers, "%s%s", attempt->round_count > 1 ? "sync," : "",
                 verdict_name(attempt->rounds[attempt->round_count - 1].verdict));
    printf("%-3ju %-15s %-9s %-9s %s", (uintmax_t)number,
           attempt->concealed ? "(concealed)" : identity.text, answers,
           attempt->attached ? "attached" : "rejected",
           attempt->user_name[0] ? attempt->user_name : identity.text);
    if (attempt->apn[0])
        printf(", APN %s", attempt->apn);
    if (attempt->msisdn.packed)
        printf(", MSISDN %s", imsi_format(attempt->msisdn).text);
    puts(attempt->card_wants_reset ? "; the card gets a new alias" : "");
    if (option_value(run->call, "verbose"))
        print_rounds(attempt);
    fflush(stdout);
}

static bool attach_once(struct run *run, uint64_t number)
{
    struct card *card = &run->file.card;
    struct error *error = &run->call->error;
    for (unsigned tries = 1;; tries++) {
        struct attempt attempt = {0};
        const bool was_reset = card_file_identify(&run->file, &attempt.identity);
        if (was_reset && !run->network->attach(run->connection, card, &attempt, error))
            return false;
        if (run->file.save_error.text[0])
            return FAIL(error, "%s", run->file.save_error.text);
        (run->call->json ? print_as_json : print_as_text)(run, number, &attempt);
        run->attempts++;
        if (attempt.attached)
            return true;
        if (!attempt.card_wants_reset || tries == MAX_ATTEMPTS)
            return FAIL(error, "the card did not attach: %s", attempt.reason.text);
    }
}

static bool attach_all(struct run *run, const struct attach_options *options, uint64_t count)
{
    run->connection = allocate(1, run->network->size);
    const bool connected = run->network->connect(run->connection, options, &run->call->error);
    bool ok = connected;
    fputs(connected && run->call->json ? "[" : "", stdout);
    for (uint64_t number = 1; ok && number <= count; number++)
        ok = attach_once(run, number);
    fputs(connected && run->call->json ? "]\n" : "", stdout);
    run->network->disconnect(run->connection);
    release(run->connection, run->network->size);
    return ok;
}

static enum status attach(struct invocation *call)
{
    struct attach_options options = {0};
    struct run run = {.call = call, .network = peer_read_options(call, &options)};
    struct buffer secret = {0};
    uint64_t count = 1;
    if (!run.network || !option_number(call, "count", 1, UINT32_MAX, &count))
        return STATUS_USAGE;
    bool ok = open_named_card(call, &run.file) &&
              (run.network->is_wifi ? peer_read_secret(call, &secret)
                                    : card_file_fits_a_reader(&run.file, &call->error));
    options.secret = buffer_span(&secret);
    options.home = run.file.plmn;
    options.suci_key = run.file.suci_key_id ? &run.file.suci_key : NULL;
    options.suci_key_id = run.file.suci_key_id;
    if (!option_value(call, "plmn"))
        options.plmn = run.file.plmn;
    ok = ok && peer_load_tls(call, run.network, &options) && attach_all(&run, &options, count);
    card_file_close(&run.file);
    tls_context_free(options.tls);
    buffer_free(&secret);
    return status_of(ok);
}

const struct command attach_command = {
    .name = "attach",
    .arguments = "CARD",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Attach a soft card, playing both phone and serving network",
    .details = "Each attach starts with a reset of the card. A line shows the identity and the\n"
               "card's answers as heard on the air, and what the serving network is told. A card\n"
               "that has to recover takes two lines. It stops at the first attach that fails.\n"
               "For TLS, the URL starts with s6a+tls or sbi+tls.",
    .options =
        (const struct option_spec[]){
            {.name = "via",
             .value = "URL",
             .help = "s6a, s6a+sctp, sbi, radius or gsup://HOST:PORT (default: s6a://127.0.0.1)"},
            {.name = "count", .value = "N", .help = "attach this many times"},
            {.name = "plmn",
             .value = "MCCMNC",
             .help = "the serving network (default: the card's own)"},
            PEER_OPTIONS,
            FACTOR_OPTIONS,
            {.name = "verbose", .help = "show each challenge and its answer", .letter = 'v'},
            {0},
        },
    .run = attach,
};
