/* What the HTTP/2 server and client share. */
#ifndef AKALIAS_NET_SBI_HEADER_H
#define AKALIAS_NET_SBI_HEADER_H

#include <nghttp2/nghttp2.h>
#include <string.h>

/* nghttp2 copies both, although it takes them as changeable. */
static inline nghttp2_nv header(const char *name, const char *value)
{
    union {
        const char *text;
        uint8_t *bytes;
    } both[] = {{name}, {value}};
    return (nghttp2_nv){both[0].bytes, both[1].bytes, strlen(name), strlen(value),
                        NGHTTP2_NV_FLAG_NONE};
}

/* RFC 9218 2.1. Streams are then served in order; by the old tree, some waited for seconds. */
#define NO_PRIORITIES \
    {                 \
        0x9, 1        \
    }

/* The connection's own 64 KiB would hold only some 200 messages. */
static inline void widen_window(nghttp2_session *session)
{
    nghttp2_session_set_local_window_size(session, NGHTTP2_FLAG_NONE, 0, 1 << 20);
}

#endif
