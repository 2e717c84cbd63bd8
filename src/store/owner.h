/* A file that root writes into a service's directory must stay readable for the service. */
#ifndef AKALIAS_STORE_OWNER_H
#define AKALIAS_STORE_OWNER_H

#include "base/file.h"

/* As in base/file.h, but the file goes to whoever owns the one it replaces, or its directory. */
bool draft_open_for_owner(struct draft *draft, const char *path, struct error *error);
bool file_write_for_owner(const char *path, struct span contents, enum draft_mode mode,
                          struct error *error);

#endif
