/* An HTTP/2 header, for the server and the client. */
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

#endif
