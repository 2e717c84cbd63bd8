/* The command line's entries in the audit log. */
#ifndef AKALIAS_CLI_AUDIT_H
#define AKALIAS_CLI_AUDIT_H

#include "cli/command.h"
#include "provision/audit_entry.h"

struct unix_user {
    char name[AUDIT_TEXT_MAX + 1]; /* the number, if it has no name */
    const char *sudo_user;         /* as the environment claims; may be NULL */
};

struct unix_user unix_user(void);

/* Adds who and when. Not between site_begin and the commit. */
bool audit_command_line(struct invocation *call, struct open_site *site,
                        const struct audit_entry *what);

#endif
