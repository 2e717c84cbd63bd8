#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

enum { READ_STEP = 1 << 16 };

static bool too_large(const char *path, size_t limit, struct error *error)
{
    return FAIL(error, "%s is larger than the limit of %zu bytes", path, limit);
}

static bool read_all(struct buffer *contents, int fd, const char *path, size_t limit,
                     struct error *error)
{
    struct stat status;
    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode)) {
        if ((size_t)status.st_size > limit)
            return too_large(path, limit, error);
        buffer_reserve(contents, (size_t)status.st_size + READ_STEP);
    }
    while (contents->size <= limit) {
        uint8_t *end = buffer_reserve(contents, READ_STEP);
        const ssize_t got = read(fd, end, READ_STEP);
        if (got == 0) {
            *end = 0;
            return true;
        }
        if (got > 0)
            contents->size += (size_t)got;
        else if (errno != EINTR)
            return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    }
    return too_large(path, limit, error);
}

bool file_read(struct buffer *contents, const char *path, size_t limit, struct error *error)
{
    if (strcmp(path, "-") == 0)
        return read_all(contents, STDIN_FILENO, "standard input", limit, error);
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return FAIL(error, "cannot open %s: %s", path, strerror(errno));
    const bool ok = read_all(contents, fd, path, limit, error);
    close(fd);
    return ok;
}

static bool cannot_write(const char *path, struct error *error)
{
    return FAIL(error, "cannot write %s: %s", path, strerror(errno));
}

bool draft_open(struct draft *draft, const char *path, struct error *error)
{
    /* Through a symbolic link, replace the file and keep the link. */
    char *resolved = realpath(path, NULL);
    struct stat status;
    *draft = (struct draft){.fd = -1, .path = resolved ? resolved : format_text("%s", path)};
    if (stat(draft->path, &status) == 0 && !S_ISREG(status.st_mode))
        return FAIL(error, "cannot write %s: it is not a regular file", path);
    char *temporary = format_text("%s.XXXXXX", draft->path);
    draft->fd = mkostemp(temporary, O_CLOEXEC);
    if (draft->fd < 0) {
        cannot_write(path, error);
        free(temporary);
        return false;
    }
    draft->temporary = temporary;
    return true;
}

bool draft_write(const struct draft *draft, struct span contents, struct error *error)
{
    for (size_t done = 0; done < contents.size;) {
        const ssize_t wrote = write(draft->fd, contents.data + done, contents.size - done);
        if (wrote >= 0)
            done += (size_t)wrote;
        else if (errno != EINTR)
            return cannot_write(draft->path, error);
    }
    return fsync(draft->fd) == 0 || cannot_write(draft->path, error);
}

static bool sync_directory_of(const char *path, struct error *error)
{
    char *copy = format_text("%s", path);
    const int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool ok = (fd >= 0 && fsync(fd) == 0) || cannot_write(path, error);
    if (fd >= 0)
        close(fd);
    free(copy);
    return ok;
}

static int rename_unless_taken(const char *from, const char *to)
{
    const int result = renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE);
    if (result == 0 || errno != EINVAL)
        return result;
    /* NFS and some others lack the flag. */
    return link(from, to) == 0 ? unlink(from) : -1;
}

bool draft_publish(struct draft *draft, enum draft_mode mode, struct error *error)
{
    const int result = mode == DRAFT_REPLACE ? rename(draft->temporary, draft->path)
                                             : rename_unless_taken(draft->temporary, draft->path);
    if (result != 0)
        return cannot_write(draft->path, error);
    free(draft->temporary);
    draft->temporary = NULL;
    return sync_directory_of(draft->path, error);
}

void draft_close(struct draft *draft)
{
    if (draft->fd >= 0)
        close(draft->fd);
    if (draft->temporary)
        unlink(draft->temporary);
    free(draft->temporary);
    free(draft->path);
    *draft = (struct draft){.fd = -1};
}

bool file_write(const char *path, struct span contents, enum draft_mode mode, struct error *error)
{
    struct draft draft;
    const bool ok = draft_open(&draft, path, error) && draft_write(&draft, contents, error) &&
                    draft_publish(&draft, mode, error);
    draft_close(&draft);
    return ok;
}

bool file_exists(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}
