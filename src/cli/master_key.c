#include "cli/command.h"

static enum status missing(struct invocation *call)
{
    return status_of(FAIL(&call->error, "this command is not built yet"));
}

const struct command master_key_change_command = {
    .name = "master-key change", .arguments = "", .summary = "Not built yet", .details = "", .run = missing};
