#include "net/status.h"

#include <errno.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "net/report.h"
#include "net/sockets.h"

enum { MAX_SERVERS = 16, TIMEOUT_MS = 5000 };

/* Any path to the directory leads to the same name. */
static socklen_t name_socket(struct sockaddr_un *name, const struct stat *directory,
                             unsigned number)
{
    char text[64];
    snprintf(text, sizeof text, "@akalias/%jx/%jx/%u", (uintmax_t)directory->st_dev,
             (uintmax_t)directory->st_ino, number);
    return socket_name_path(name, text);
}

/* Such a socket has no permissions, so each end checks the other. */
static bool is_trusted(int fd, uid_t directory_owner)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
           (peer.uid == 0 || peer.uid == geteuid() || peer.uid == directory_owner);
}

/* A report fits a new socket's buffer many times over, so nothing is kept for the caller. */
static void answer(uv_poll_t *handle, int status, int events)
{
    const struct status_socket *self = (struct status_socket *)handle;
    const int fd = accept4(self->fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    (void)status, (void)events;
    if (fd < 0)
        return;
    if (is_trusted(fd, self->directory_owner)) {
        struct error ignored;
        json_t *report = report_server(self->metrics);
        char *text = or_abort(json_dumps(report, JSON_COMPACT));
        socket_send_all(fd, span_of_text(text), &ignored);
        free(text);
        json_decref(report);
    }
    close(fd);
}

static bool take_a_name(int fd, const struct stat *directory)
{
    for (unsigned number = 0; number < MAX_SERVERS; number++) {
        struct sockaddr_un name;
        const socklen_t size = name_socket(&name, directory, number);
        if (bind(fd, (const struct sockaddr *)&name, size) == 0)
            return true;
    }
    return false;
}

void status_listen(struct status_socket *self, uv_loop_t *loop, const char *directory,
                   const struct metrics *metrics)
{
    struct stat about;
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    *self = (struct status_socket){.fd = -1, .metrics = metrics};
    if (fd < 0 || stat(directory, &about) != 0 || !take_a_name(fd, &about) ||
        listen(fd, SOMAXCONN) != 0) {
        log_event(LOG_WARNING, "`akalias status` will not see this server: %s", strerror(errno));
        if (fd >= 0)
            close(fd);
        return;
    }
    self->fd = fd;
    self->directory_owner = about.st_uid;
    uv_poll_init(loop, &self->handle, fd);
    uv_poll_start(&self->handle, UV_READABLE, answer);
}

void status_close(struct status_socket *self)
{
    if (self->fd < 0)
        return;
    uv_close((uv_handle_t *)&self->handle, NULL);
    close(self->fd);
}

static size_t read_some(void *into, size_t room, void *fd)
{
    return (size_t)recv(*(const int *)fd, into, room, 0);
}

static bool read_report(json_t *reports, int fd, struct error *error)
{
    json_t *report = json_load_callback(read_some, &fd, 0, NULL);
    const bool known = json_integer_value(json_object_get(report, "format")) == REPORT_FORMAT;
    const bool ok = known || FAIL(error, "a server runs, but %s",
                                  report ? "it is another version of akalias"
                                         : "it is stuck, or answers only root and its own user");
    if (ok)
        json_array_append(reports, report);
    json_decref(report);
    return ok;
}

bool status_collect(json_t *reports, const char *directory, struct error *error)
{
    struct stat about;
    bool ok = true;
    if (stat(directory, &about) != 0)
        return true;
    for (unsigned number = 0; ok && number < MAX_SERVERS; number++) {
        struct sockaddr_un name;
        const socklen_t size = name_socket(&name, &about, number);
        const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (fd < 0)
            return FAIL(error, "cannot ask the server: %s", strerror(errno));
        if (socket_set_timeouts(fd, TIMEOUT_MS) &&
            connect(fd, (const struct sockaddr *)&name, size) == 0 && is_trusted(fd, about.st_uid))
            ok = read_report(reports, fd, error);
        close(fd);
    }
    return ok;
}
