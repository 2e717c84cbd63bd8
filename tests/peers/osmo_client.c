/*
 * An MSC on Osmocom's own client library, which does all the encoding and decoding. It takes a port
 * and steps of the form TYPE:IMSI[:RAND:AUTS], and prints each message that it gets. A type of 0
 * asks nothing, and waits for a cancellation.
 */
#include <stdio.h>
#include <stdlib.h>

#include <osmocom/core/application.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/select.h>
#include <osmocom/gsm/gsm48_ie.h>
#include <osmocom/gsupclient/gsup_client.h>

static bool step_done;

static void print_hex(const uint8_t *bytes, size_t size)
{
    printf(",%s", osmo_hexdump_nospc(bytes, (int)size));
}

static void print_message(const struct osmo_gsup_message *message)
{
    char msisdn[32] = "-";
    if (message->msisdn_enc)
        gsm48_decode_bcd_number2(msisdn, sizeof msisdn, message->msisdn_enc,
                                 message->msisdn_enc_len, 0);
    printf("%d %s cause=%d cancel=%d msisdn=%s", message->message_type, message->imsi,
           message->cause, message->cancel_type, msisdn);
    for (size_t i = 0; i < message->num_auth_vectors; i++) {
        const struct osmo_auth_vector *vector = &message->auth_vectors[i];
        printf(" %s", osmo_hexdump_nospc(vector->rand, sizeof vector->rand));
        print_hex(vector->sres, sizeof vector->sres);
        print_hex(vector->kc, sizeof vector->kc);
        print_hex(vector->ik, sizeof vector->ik);
        print_hex(vector->ck, sizeof vector->ck);
        print_hex(vector->autn, sizeof vector->autn);
        print_hex(vector->res, vector->res_len);
    }
    puts("");
    fflush(stdout);
}

static int receive(struct osmo_gsup_client *client, struct msgb *bytes)
{
    struct osmo_gsup_message message;
    if (osmo_gsup_decode(msgb_l2(bytes), msgb_l2len(bytes), &message) < 0)
        exit(1);
    print_message(&message);
    if (OSMO_GSUP_IS_MSGT_REQUEST(message.message_type)) {
        struct osmo_gsup_message result = {.message_type = message.message_type + 2};
        OSMO_STRLCPY_ARRAY(result.imsi, message.imsi);
        osmo_gsup_client_enc_send(client, &result);
    }
    step_done = message.message_type != OSMO_GSUP_MSGT_INSERT_DATA_REQUEST;
    msgb_free(bytes);
    return 0;
}

static void run_step(struct osmo_gsup_client *client, char *step)
{
    uint8_t rand[16];
    uint8_t auts[14];
    struct osmo_gsup_message request = {.message_type = strtoul(strsep(&step, ":"), NULL, 10),
                                        .cn_domain = OSMO_GSUP_CN_DOMAIN_CS,
                                        .message_class =
                                            OSMO_GSUP_MESSAGE_CLASS_SUBSCRIBER_MANAGEMENT};
    OSMO_STRLCPY_ARRAY(request.imsi, strsep(&step, ":"));
    if (step) {
        osmo_hexparse(strsep(&step, ":"), rand, sizeof rand);
        osmo_hexparse(step, auts, sizeof auts);
        request.rand = rand;
        request.auts = auts;
    }
    if (request.message_type)
        osmo_gsup_client_enc_send(client, &request);
    for (step_done = false; !step_done;)
        osmo_select_main(0);
}

int main(int count, char **arguments)
{
    static const struct log_info no_categories;
    void *context = talloc_named_const(NULL, 0, "msc");
    struct ipaccess_unit *unit = talloc_zero(context, struct ipaccess_unit);
    unit->unit_name = talloc_strdup(unit, "MSC");
    unit->serno = talloc_strdup(unit, "msc-1");
    osmo_init_logging2(context, &no_categories);
    struct osmo_gsup_client *client = osmo_gsup_client_create2(
        context, unit, "127.0.0.1", strtoul(arguments[1], NULL, 10), receive, NULL);
    while (!client->got_ipa_pong)
        osmo_select_main(0);
    for (int i = 2; i < count; i++)
        run_step(client, arguments[i]);
    return 0;
}
