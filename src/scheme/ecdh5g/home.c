/* No interface carries the messages of `ecdh5g`, so only the lab runs it, on the stored keys. */
#include "scheme/scheme.h"

const struct scheme ecdh5g_home = {
    .name = "ecdh5g",
    .weakness =
        "whoever knows a SUPI can attach as it; it also needs new messages, so it runs only "
        "in the lab",
};

const struct scheme ecdh5g_fixed_home = {
    .name = "ecdh5g-fixed",
    .weakness = "it needs new messages, so it runs only in the lab",
};
