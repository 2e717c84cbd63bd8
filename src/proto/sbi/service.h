/* Nausf, Nudm and Npcf: which operation a request is for, and running it. */
#ifndef AKALIAS_PROTO_SBI_SERVICE_H
#define AKALIAS_PROTO_SBI_SERVICE_H

#include "proto/eap/server.h"
#include "proto/sbi/message.h"

/* What outlasts a request. Like the home service, it is for one thread. It must not move. */
struct sbi_service {
    struct sessions contexts; /* authentications that await their confirmation */
    struct eap_config eap_config;
    struct eap_server eap;

    /* The node of the last peer, which holds for one epoch of the state. */
    struct ip_address last_remote;
    uint32_t last_node;
    uint64_t last_epoch;
};

void sbi_service_open(struct sbi_service *service, const struct config *config, struct span secret);
void sbi_service_close(struct sbi_service *service);

struct sbi_call {
    struct sbi_service *service;
    struct home *home;
    struct sbi_request *request;
    struct sbi_response *response;
};

typedef void sbi_operation(const struct sbi_call *call);

/* Finds the operation and parses the body, with no state. If it cannot, it answers. */
bool sbi_route(struct sbi_request *request, struct sbi_response *response);

/* It answers, unless it leaves the request at SUCI_TO_OPEN; then call sbi_open_suci, and it again.
 */
void sbi_serve(const struct sbi_call *call);

/* The slow part, for any thread. */
void sbi_open_suci(struct sbi_request *request);

#endif
