#include "store/owner.h"

#include <errno.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

bool draft_open_for_owner(struct draft *draft, const char *path, struct error *error)
{
    struct stat model;
    if (!draft_open(draft, path, error))
        return false;
    char *copy = format_text("%s", draft->path);
    const bool known = stat(copy, &model) == 0 || stat(dirname(copy), &model) == 0;
    free(copy);
    /* EINVAL: in a user namespace, that owner has no number. */
    return !known || geteuid() != 0 || fchown(draft->fd, model.st_uid, model.st_gid) == 0 ||
           errno == EINVAL || errno == EPERM ||
           FAIL(error, "cannot write %s: %s", path, strerror(errno));
}

bool file_write_for_owner(const char *path, struct span contents, enum draft_mode mode,
                          struct error *error)
{
    struct draft draft;
    const bool ok = draft_open_for_owner(&draft, path, error) &&
                    draft_write(&draft, contents, error) && draft_publish(&draft, mode, error);
    draft_close(&draft);
    return ok;
}
