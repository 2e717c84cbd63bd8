/* The settings of RADIUS, and of the EAP that it carries. */
#ifndef AKALIAS_CONFIG_WIFI_H
#define AKALIAS_CONFIG_WIFI_H

#include "base/buffer.h"
#include "config/peers.h"

#define RADIUS_SECRET_FILE "radius.secret"

enum { RADIUS_PORT = 1812, NETWORK_NAME_MAX = 127, SECRET_MAX = 255 };

struct eap_config {
    bool aka;
    bool aka_prime;
    bool pseudonyms;
    bool result_indications;
    bool always_ask_identity;
    uint32_t fast_reauthentications; /* between two full ones */
};

struct radius_client {
    struct ip_network network;
    char secret[SECRET_MAX + 1];
    char secret_file[SECRET_MAX + 1]; /* if there is no secret; from the data directory on */
    char network_name[NETWORK_NAME_MAX + 1];
    uint32_t rate;
};

struct radius_config {
    struct endpoints listen;
    uint32_t session_timeout; /* seconds */
    uint32_t exchange_timeout;
    uint32_t max_exchanges;
    struct radius_client *clients;
    size_t client_count;
};

void wifi_set_defaults(struct radius_config *radius, struct eap_config *eap);
void radius_config_free(struct radius_config *radius);

setting_reader read_radius;
setting_reader read_eap;

/* The file's one line. */
bool secret_file_read(struct buffer *secret, const char *path, struct error *error);

#endif
