/*
 * The right to write, passed between processes in turn. SQLite's own lock is not fair: a busy
 * server would take it again before a waiting command woke up.
 */
#ifndef AKALIAS_STORE_LOCK_H
#define AKALIAS_STORE_LOCK_H

#include "base/error.h"

/* Returns a descriptor, or -1. */
int lock_open(const char *path, struct error *error);

bool lock_take(int fd, unsigned patience_ms, struct error *error);
void lock_release(int fd);

#endif
