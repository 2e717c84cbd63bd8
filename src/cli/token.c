#include "cli/command.h"

static enum status missing(struct invocation *call)
{
    return status_of(FAIL(&call->error, "this command is not built yet"));
}

const struct command token_add_command = {
    .name = "token add", .arguments = "", .summary = "Not built yet", .details = "", .run = missing};

const struct command token_list_command = {
    .name = "token list", .arguments = "", .summary = "Not built yet", .details = "", .run = missing};

const struct command token_remove_command = {
    .name = "token remove", .arguments = "", .summary = "Not built yet", .details = "", .run = missing};
