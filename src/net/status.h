/*
 * How `akalias status` hears from the servers of a data directory on this machine. Each has a
 * socket with no file, named after the directory, and gives whoever connects one JSON object.
 */
#ifndef AKALIAS_NET_STATUS_H
#define AKALIAS_NET_STATUS_H

#include <jansson.h>

#include "net/metrics.h"

struct status_socket {
    uv_poll_t handle;
    int fd;
    uid_t directory_owner;
    const struct metrics *metrics;
};

/* A server can do without it, so a failure is only logged. */
void status_listen(struct status_socket *self, uv_loop_t *loop, const char *directory,
                   const struct metrics *metrics);

/* The loop must run once more before `self` is freed. */
void status_close(struct status_socket *self);

/* Appends each server's report to the array. False if one is there and gives none. */
bool status_collect(json_t *reports, const char *directory, struct error *error);

#endif
