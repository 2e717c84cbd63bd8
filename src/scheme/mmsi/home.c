#include "scheme/vmsi/home.h"

#include "scheme/mmsi/wire.h"

static enum challenge_result challenge(struct scheme_context *context,
                                       struct subscriber *subscriber,
                                       const struct auth_request *request,
                                       struct auth_answer *answer)
{
    return vmsi_challenge(&mmsi_codec, context, subscriber, request, answer);
}

static enum challenge_result challenge_otp(struct scheme_context *context,
                                           struct subscriber *subscriber,
                                           const struct auth_request *request,
                                           struct auth_answer *answer)
{
    return vmsi_challenge(&mmsi_otp_codec, context, subscriber, request, answer);
}

const struct scheme mmsi_home = {
    .name = "mmsi",
    .weakness = "a listener reads the next pseudonym out of RAND, and " VMSI_LOCK_OUT,
    .uses_pool = true,
    .challenge = challenge,
    .issue = vmsi_issue,
};

const struct scheme mmsi_otp_home = {
    .name = "mmsi-otp",
    .weakness = VMSI_LOCK_OUT,
    .uses_pool = true,
    .challenge = challenge_otp,
    .issue = vmsi_issue,
};
