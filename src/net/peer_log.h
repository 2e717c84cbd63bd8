/* Events on a peer's connection. */
#ifndef AKALIAS_NET_PEER_LOG_H
#define AKALIAS_NET_PEER_LOG_H

#include "base/log.h"
#include "net/streams.h"

/* `name` and `why` may be empty. */
static inline void stream_log(const struct stream *stream, enum log_level level,
                              const char *interface, const char *name, const char *what,
                              const char *why)
{
    log_event(level, "%s: %s%s%s %s%s%s", interface, name, *name ? " at " : "",
              ip_format(&stream->remote).text, what, *why ? ": " : "", why);
}

#endif
