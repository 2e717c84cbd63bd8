/* What the routes do, and what their files share. */
#ifndef AKALIAS_ADMIN_OPERATIONS_H
#define AKALIAS_ADMIN_OPERATIONS_H

#include "admin/routes.h"
#include "provision/audit_entry.h"

extern const struct admin_steps list_subscribers;
extern const struct admin_steps read_subscriber;
extern const struct admin_steps list_profiles;
extern const struct admin_steps read_profile;
extern const struct admin_steps create_subscriber;
extern const struct admin_steps change_subscriber;
extern const struct admin_steps remove_subscriber;
extern const struct admin_steps detach_subscriber;
extern const struct admin_steps issue_new_card;
extern const struct admin_steps import_file;
extern const struct admin_steps resolve_one;
extern const struct admin_steps resolve_many;

/* The one in the path. NULL after an answer. */
const struct subscriber *subscriber_in_path(const struct admin_call *call);

/* A subscriber's own profile, by the name "_NUMBER" under which it is listed. NULL if none. */
const char *own_profile_named(const struct state *state, const char *name);

/* The answer when the audit log or the ledger fails. The cause is for the server's log. */
void admin_store_failed(const struct admin_call *call, const struct error *error);

#endif
