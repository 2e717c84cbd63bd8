/* What the audit log says of one use that undoes privacy (docs/admin.md). */
#ifndef AKALIAS_PROVISION_AUDIT_ENTRY_H
#define AKALIAS_PROVISION_AUDIT_ENTRY_H

#include "store/store.h"

enum { AUDIT_FORMAT = 1, AUDIT_TEXT_MAX = 255 };

/* The numbers are stored. */
enum audit_action { AUDIT_RESOLVE = 0, AUDIT_ISSUE = 1, AUDIT_EXPORT = 2, AUDIT_ACTION_COUNT };

/* Each is NULL or empty if it does not apply. */
struct asker {
    const char *token;
    const char *address;
    const char *user;
    const char *sudo_user;
    const char *reason;
};

/* It has aliases or an IMSI, never both. */
struct audit_entry {
    enum audit_action action;
    int64_t time;
    struct asker asker;
    int64_t at; /* the time that a resolve asked about, or LEDGER_LAST */
    const struct imsi *identities;
    size_t count;
};

const char *audit_action_name(enum audit_action action);
bool audit_reason_check(const char *reason, struct error *error);

/* True once it is durable. */
bool audit_record(struct store *store, const struct audit_entry *entry, struct error *error);

/* Its texts point into `bytes`, and its identities into `room`. */
bool audit_entry_read(struct audit_entry *entry, struct buffer *room, struct span bytes);

#endif
