/* The commands for the admin API's tokens. */
#include "base/clock.h"
#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"
#include "cli/output.h"
#include "provision/tokens.h"

static bool read_rights(struct invocation *call, unsigned *rights)
{
    const char *list = option_value(call, "rights");
    for (const char *at = list; at; at = strchr(at, ',') ? strchr(at, ',') + 1 : NULL) {
        at += strspn(at, " ");
        char *word = copy_text(at, strcspn(at, ","));
        const int right = word_index(word, right_names, RIGHT_COUNT);
        free(word);
        if (right < 0)
            return FAIL(&call->error, "--rights takes read, provision and resolve, with commas");
        *rights |= 1U << right;
    }
    return list || FAIL(&call->error, "it needs --rights, such as --rights read,provision");
}

static json_t *token_json(const struct token *token)
{
    json_t *rights = json_array();
    for (enum right right = 0; right < RIGHT_COUNT; right++)
        if (token_has(token, right))
            json_array_append_new(rights, json_string(right_names[right]));
    return json_pack("{ss so ss}", "name", token->name, "rights", rights, "created",
                     time_format(token->created).text);
}

static enum status add(struct invocation *call, struct open_site *site)
{
    struct error *error = &call->error;
    struct token token = {.created = clock_now()};
    struct token_secret secret;
    if (!token_name_check(call->arguments[0], error) || !read_rights(call, &token.rights))
        return STATUS_USAGE;
    snprintf(token.name, sizeof token.name, "%s", call->arguments[0]);
    const bool ok = site_begin(site, error) &&
                    token_add(&site->store->state, &token, &secret, error) &&
                    store_commit(site->store, error);
    if (ok && call->json) {
        json_t *json = token_json(&token);
        json_object_set_new(json, "token", json_string(secret.text));
        print_json(json);
    } else if (ok) {
        puts(secret.text);
        say("Keep it now: only its hash is stored.");
    }
    wipe(&secret, sizeof secret);
    return status_of(ok);
}

const struct command token_add_command = {
    .name = "token add",
    .arguments = "NAME --rights LIST",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Make a token for the admin API",
    .details = "It prints the token, once. The audit log names its user by NAME.\n"
               "  read       subscribers, profiles and metrics\n"
               "  provision  add, change, remove, import and detach subscribers, and issue cards\n"
               "  resolve    find who held an alias\n"
               "No right includes another.",
    .options =
        (const struct option_spec[]){
            {.name = "rights", .value = "LIST", .help = "one or more, with commas between"},
            {0},
        },
    .run_on_site = add,
};

static void print_line(const struct token *token)
{
    struct buffer rights = {0};
    write_format(&rights, "%s", "");
    for (enum right right = 0; right < RIGHT_COUNT; right++)
        if (token_has(token, right))
            write_format(&rights, "%s%s", rights.size ? "," : "", right_names[right]);
    printf("%-24s  %-22s  %s\n", token->name, rights.data, time_format(token->created).text);
    buffer_free(&rights);
}

static enum status list(struct invocation *call, struct open_site *site)
{
    const struct texts *tokens = &site->store->state.texts[TEXT_TOKEN];
    struct token token;
    if (!store_refresh(site->store, &call->error))
        return STATUS_FAILED;
    json_t *all = json_array();
    for (uint32_t number = 1; number <= tokens->last; number++) {
        if (!token_get(&token, tokens, number))
            continue;
        if (!call->json && json_array_size(all) == 0)
            printf("%-24s  %-22s  %s\n", "NAME", "RIGHTS", "CREATED");
        if (!call->json)
            print_line(&token);
        json_array_append_new(all, token_json(&token));
    }
    if (call->json)
        print_json(json_incref(all));
    else if (json_array_size(all) == 0)
        say("There are no tokens yet: see `akalias token add --help`.");
    json_decref(all);
    return STATUS_OK;
}

const struct command token_list_command = {
    .name = "token list",
    .arguments = "",
    .summary = "List the admin API's tokens",
    .details = "Their names and rights. The tokens themselves are not stored.",
    .run_on_site = list,
};

static enum status remove_one(struct invocation *call, struct open_site *site)
{
    const char *name = call->arguments[0];
    if (!token_name_check(name, &call->error))
        return STATUS_USAGE;
    if (!site_begin(site, &call->error) || !token_remove(&site->store->state, name, &call->error) ||
        !store_commit(site->store, &call->error))
        return STATUS_FAILED;
    if (call->json)
        print_json(json_pack("{ss}", "removed", name));
    else
        printf("Token %s removed\n", name);
    return STATUS_OK;
}

const struct command token_remove_command = {
    .name = "token remove",
    .arguments = "NAME",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Withdraw a token",
    .details = "Every server refuses it from its next request on.",
    .run_on_site = remove_one,
};
