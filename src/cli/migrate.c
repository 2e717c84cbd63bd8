#include "cli/command.h"

static enum status missing(struct invocation *call)
{
    return status_of(FAIL(&call->error, "this command is not built yet"));
}

const struct command migrate_command = {
    .name = "migrate", .arguments = "", .summary = "Not built yet", .details = "", .run = missing};
