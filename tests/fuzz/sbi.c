/* Requests to the AUSF, the UDM and the PCF, from the path and the body to the answer. */
#include "aka/kdf.h"
#include "base/text.h"
#include "proto/sbi/service.h"
#include "scene.h"

/* A piece is "METHOD PATH\nBODY". "$I" stands for the last resource's id, and "$R" for its RES*. */
struct talk {
    struct scene *scene;
    struct sbi_service service;
    struct hex_text id;
    struct hex_text res_star;
};

static bool expand(struct buffer *out, const struct talk *talk, struct span piece)
{
    bool has_res_star = false;
    for (size_t i = 0; i < piece.size; i++) {
        const uint8_t name = piece.data[i] == '$' && i + 1 < piece.size ? piece.data[i + 1] : 0;
        has_res_star |= name == 'R';
        if (name == 'I' || name == 'R') {
            write_span(out, span_of_text(name == 'I' ? talk->id.text : talk->res_star.text));
            i++;
        } else {
            write_be(out, 1, piece.data[i]);
        }
    }
    return has_res_star;
}

static void read_until(char *text, size_t size, struct reader *in, uint8_t end)
{
    for (size_t at = 0; in->left > 0;) {
        const uint8_t byte = read_u8(in);
        if (byte == end)
            return;
        if (at + 1 < size)
            text[at++] = (char)byte;
    }
}

/* The plain card answers, whoever was challenged. */
static void answer_challenge(struct talk *talk, const json_t *data)
{
    const struct network_name name = serving_network_name(talk->scene->config->plmn);
    struct challenge challenge;
    struct card_reply reply;
    struct keys_5g keys;
    require(hex_at(challenge.rand.b, sizeof challenge.rand, data, "rand") == sizeof challenge.rand);
    require(hex_at(challenge.autn.b, sizeof challenge.autn, data, "autn") == sizeof challenge.autn);
    card_authenticate(&talk->scene->cards[PLAIN_CARD], &challenge, &reply);
    kdf_5g(&keys, &reply.response, &challenge, span_of_text(name.text));
    talk->res_star = hex_of(keys.res_star.b, sizeof keys.res_star);
}

/* True if it has a key. */
static bool take_response(struct talk *talk, const struct sbi_response *response)
{
    const unsigned status = response->status;
    json_t *body = json_loadb((const char *)response->body.data, response->body.size, 0, NULL);
    const bool has_key = json_object_get(body, "kseaf") || json_object_get(body, "kSeaf");
    require(status >= 200 && status <= 503 && (body == NULL) == (status == 204));
    require(status < 400 || json_integer_value(json_object_get(body, "status")) == status);
    if (response->location)
        snprintf(talk->id.text, sizeof talk->id, "%s", strrchr(response->location, '/') + 1);
    if (json_is_object(json_object_get(body, "5gAuthData")))
        answer_challenge(talk, json_object_get(body, "5gAuthData"));
    json_decref(body);
    return has_key;
}

static bool serve(struct talk *talk, struct span piece)
{
    struct sbi_request request = {.authority = "home",
                                  .content_type = "application/json",
                                  .peer = talk->scene->config->sbi.peers.items,
                                  .remote = {{127, 0, 0, 1}, 4}};
    struct sbi_response response = {0};
    const struct sbi_call call = {&talk->service, talk->scene->home, &request, &response};
    struct buffer text = {0};
    const bool has_res_star = expand(&text, talk, piece);
    struct reader in = reader_of(buffer_span(&text));
    read_until(request.method, sizeof request.method, &in, ' ');
    read_until(request.path, sizeof request.path, &in, '\n');
    write_span(&request.body, read_rest(&in));
    if (sbi_route(&request, &response))
        sbi_serve(&call);
    if (request.suci_stage == SUCI_TO_OPEN) {
        sbi_open_suci(&request);
        sbi_serve(&call);
    }
    const bool has_key = take_response(talk, &response);
    require(!has_key || has_res_star);
    buffer_free(&text);
    sbi_request_free(&request);
    sbi_response_free(&response);
    return has_key;
}

bool fuzz_sbi(struct reader *input)
{
    struct talk talk = {.scene = scene_enter()};
    bool through = false;
    sbi_service_open(&talk.service, talk.scene->config, span_of_text("secret"));
    for (struct buffer piece = {0}; next_piece(&piece, input);)
        through |= serve(&talk, buffer_span(&piece));
    sbi_service_close(&talk.service);
    scene_leave(talk.scene);
    return through;
}
