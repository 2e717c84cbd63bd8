/* Damaged copies of Open5GS's requests: each gets a well-formed answer, and none a key. */
#include "support.h"

#include "proto/sbi/service.h"

enum { COPIES = 300 };

static unsigned serve_copy(struct network *network, struct sbi_service *service,
                           const json_t *recorded, bool damaged)
{
    static const struct peer_rule anybody = {.any_plmn = true};
    struct sbi_request request = {
        .authority = "home", .content_type = "application/json", .peer = &anybody};
    struct sbi_response response = {0};
    const struct sbi_call call = {service, &network->home, &request, &response};
    char *body = json_dumps(json_object_get(recorded, "body"), JSON_ENCODE_ANY | JSON_COMPACT);
    snprintf(request.method, sizeof request.method, "%s", text_at(recorded, "method"));
    snprintf(request.path, sizeof request.path, "%s", text_at(recorded, "path"));
    write_span(&request.body, span_of_text(body));
    free(body);
    const struct buffer path = {.data = (uint8_t *)request.path, .size = strlen(request.path)};
    if (damaged)
        flip_some_bytes(rng_below(&network->rng, 3) ? &request.body : &path, &network->rng);

    if (sbi_route(&request, &response))
        sbi_serve(&call);
    const unsigned status = response.status;
    json_t *answer = json_loadb((const char *)response.body.data, response.body.size, 0, NULL);
    assert_in_range(status, 200, 503);
    assert_int_equal(answer == NULL, status == 204);
    assert_null(json_object_get(answer, "kseaf"));
    if (status >= 400)
        assert_int_equal(json_integer_value(json_object_get(answer, "status")), status);
    json_decref(answer);
    sbi_request_free(&request);
    sbi_response_free(&response);
    return status;
}

TEST(damaged_requests_get_problems_or_answers)
{
    struct network *network = network_new("999709", 5);
    json_t *scenarios = json_load_file(TEST_DATA "/open5gs-requests.json", 0, NULL);
    struct sbi_service service;
    const char *name = NULL;
    json_t *steps = NULL;
    unsigned by_class[6] = {0};
    add_subscriber(&network->home, imsi_of("999708143920571"), SCHEME_PLAIN);
    peer_rules_complete(&network->config.sbi.peers, network->config.plmn);
    sbi_service_open(&service, &network->config, span_of_text("secret"));
    json_object_foreach(scenarios, name, steps) for (size_t i = 0;
                                                     i < json_array_size(steps) * COPIES; i++)
        by_class[serve_copy(network, &service, json_array_get(steps, i / COPIES), i % COPIES) /
                 100]++;
    assert_true(by_class[2] > 1000 && by_class[4] > 1000);
    sbi_service_close(&service);
    json_decref(scenarios);
    network_free(network);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(damaged_requests_get_problems_or_answers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
