#include "proto/hostapd.h"

#include "base/text.h"

enum { REQUEST_MAX = 127, MAX_WORDS = 4 };

static bool read_resync(struct resync *resync, const char *auts, const char *rand)
{
    return hex_parse(resync->auts.b, sizeof resync->auts.b, auts) == sizeof resync->auts.b &&
           hex_parse(resync->rand.b, sizeof resync->rand.b, rand) == sizeof resync->rand.b;
}

bool hostapd_read(struct hostapd_request *request, struct span datagram)
{
    static const char *const commands[] = {"AKA-REQ-AUTH", "AKA-AUTS", "SIM-REQ-AUTH"};
    char text[REQUEST_MAX + 1] = {0};
    const char *words[MAX_WORDS];
    char *rest = NULL;
    if (datagram.size > REQUEST_MAX)
        return false;
    memcpy(text, datagram.data, datagram.size);
    for (size_t i = 0; i < MAX_WORDS; i++) {
        const char *word = strtok_r(i ? NULL : text, " \r\n", &rest);
        words[i] = word ? word : "";
    }
    const int command = word_index(words[0], commands, COUNT_OF(commands));
    *request = (struct hostapd_request){.command = (enum hostapd_command)command,
                                        .identity = imsi_parse(words[1], strlen(words[1]))};
    return command >= 0 && request->identity.packed &&
           (command != HOSTAPD_AUTS || read_resync(&request->resync, words[2], words[3]));
}

void hostapd_write_answer(struct buffer *out, const struct hostapd_request *request,
                          const struct vector *vector)
{
    write_format(out, "%s-RESP-AUTH %s", request->command == HOSTAPD_TRIPLETS ? "SIM" : "AKA",
                 imsi_format(request->identity).text);
    if (!vector) {
        write_format(out, " FAILURE");
        return;
    }
    const struct response *expected = &vector->expected;
    const struct span values[] = {SPAN_OF(vector->challenge.rand.b),
                                  SPAN_OF(vector->challenge.autn.b),
                                  SPAN_OF(expected->ik.b),
                                  SPAN_OF(expected->ck.b),
                                  {expected->res.b, expected->res.size}};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        write_format(out, " %s", hex_of(values[i].data, values[i].size).text);
}
