/* The certificates of one interface (docs/tls.md). */
#ifndef AKALIAS_CONFIG_TLS_H
#define AKALIAS_CONFIG_TLS_H

#include "config/settings.h"

enum { TLS_PATH_MAX = 1023 };

/* Paths of PEM files, for config_path. Each may be empty. */
struct tls_config {
    char certificate[TLS_PATH_MAX + 1];
    char key[TLS_PATH_MAX + 1];
    char client_ca[TLS_PATH_MAX + 1]; /* if set, every client needs a certificate from it */
    char server_ca[TLS_PATH_MAX + 1]; /* for servers that we call; otherwise the system's */
};

static inline bool tls_is_on(const struct tls_config *tls)
{
    return tls->certificate[0] != '\0';
}

setting_reader read_tls;         /* struct tls_config, with no server_ca */
setting_reader read_two_way_tls; /* the same, for an interface that also calls others */

#endif
