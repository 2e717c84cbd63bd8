/* The operations that service.c routes to. */
#ifndef AKALIAS_PROTO_SBI_OPERATIONS_H
#define AKALIAS_PROTO_SBI_OPERATIONS_H

#include "home/registrations.h"
#include "proto/sbi/service.h"

sbi_operation ausf_authenticate, ausf_confirm, ausf_eap_session;
sbi_operation ueau_generate, ueau_note_event;
sbi_operation uecm_register_amf, uecm_modify_amf, uecm_register_smf;
sbi_operation sdm_get_sets, sdm_get_am, sdm_get_nssai, sdm_get_smf_selection, sdm_get_sm,
    sdm_get_smf_context, sdm_subscribe;
sbi_operation policy_create_am, policy_create_sm, policy_update_am, policy_update_sm;

/* That of the SUPI in `text`. If there is none, it answers. */
bool sbi_subscription(const struct sbi_call *call, const char *text,
                      struct subscription *subscription);

/* 201, under a new id that is not kept. Frees `body`. */
void sbi_create(const struct sbi_call *call, json_t *body);

/* NULL matches every slice, or every name. */
bool apn_matches(const struct apn *apn, const json_t *snssai, const char *dnn);

#endif
