#ifndef AKALIAS_SCHEME_VMSI_HOME_H
#define AKALIAS_SCHEME_VMSI_HOME_H

#include "scheme/scheme.h"
#include "scheme/vmsi/halves.h"

#define VMSI_LOCK_OUT \
    "whoever presents a pseudonym before its card has received it locks that card out for good"

void vmsi_issue(struct scheme_context *context, struct subscriber *subscriber,
                struct card_state *card);
enum challenge_result vmsi_challenge(const struct vmsi_codec *codec, struct scheme_context *context,
                                     struct subscriber *subscriber,
                                     const struct auth_request *request,
                                     struct auth_answer *answer);

#endif
