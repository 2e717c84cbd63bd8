#include "config/config.h"

static void write_site(struct buffer *out, const char *home)
{
    write_format(
        out,
        "# The settings of akalias. Those that are commented out show defaults or examples.\n"
        "# SIGHUP reloads peers, profiles and certificates; the rest needs a restart.\n"
        "format: 1\n"
        "\n"
        "# The home network's MCC and MNC.\n"
        "plmn: \"%s\"\n"
        "\n"
        "# Several servers can share one PostgreSQL database. Without this it is SQLite.\n"
        "# database: postgresql://akalias@db1,db2/akalias\n"
        "\n"
        "log_format: text            # or json\n"
        "\n"
        "# Serve the published schemes too, although each has a known weakness.\n"
        "allow_unsafe_schemes: false\n"
        "\n"
        "aliases:\n"
        "  sweep_interval: 1d    # a replaced alias ends at the second sweep after that\n"
        "  quarantine: 7d        # and is then given to nobody for this long\n"
        "  draws_per_day: 200    # new aliases for one subscriber\n"
        "  bucket_size: 16384    # subscribers that one recovery searches\n"
        "  token_delay: 50ms     # every resynchronisation under an alias takes this long\n"
        "  # ledger_retention: 365d  # forget who held an alias, this long after it ended\n"
        "\n",
        home);
}

static void write_interfaces(struct buffer *out, const char *home)
{
    write_format(
        out,
        "s6a:\n"
        "  listen: 127.0.0.1:%d    # or a list, or off\n"
        "  # tls:                    # needed off loopback, unless allow_plaintext is true\n"
        "  #   certificate: hss.pem  # PEM files, from this directory on\n"
        "  #   key: hss.key\n"
        "  #   client_ca: ca.pem     # every peer must show a certificate from it\n"
        "  # allow_plaintext: false\n"
        "  sctp: true                # beside TCP, where the kernel has it\n"
        "  origin_host: hss.localdomain\n"
        "  origin_realm: localdomain\n"
        "  watchdog: 30s\n"
        "  peers:                    # nobody else is served\n"
        "    - address: 127.0.0.0/8\n"
        "      # host: \"*\"           # its Origin-Host\n"
        "      # plmns: [\"%s\"]    # the visited networks that it may ask for\n"
        "      # relay_for: [\"*\"]    # other hosts whose requests it may pass on\n"
        "      # rate: 0             # requests a second; by default %d, off loopback\n"
        "    - address: \"::1\"\n"
        "\n"
        "sbi:                        # 5G: AUSF, UDM and PCF, over HTTP/2\n"
        "  listen: 127.0.0.1:7777    # or a list, or off\n"
        "  # tls and allow_plaintext are as under s6a; tls.server_ca is for the NRF and AMFs\n"
        "  nrf: off                  # such as 127.0.0.10:7777, or https://nrf.example:7777\n"
        "  peers:                    # each may have plmns and a rate, as under s6a\n"
        "    - address: 127.0.0.0/8\n"
        "    - address: \"::1\"\n"
        "\n"
        "radius:\n"
        "  listen: 127.0.0.1:%d    # or a list, or off\n"
        "  clients:                  # access points; nobody else is answered\n"
        "    - address: 127.0.0.0/8\n"
        "      # secret_file: " RADIUS_SECRET_FILE "    # or secret: TEXT\n"
        "      # network_name: WLAN  # enters the keys of EAP-AKA'\n"
        "    - address: \"::1\"\n"
        "\n"
        "gsup:                       # 2G and 3G: Osmocom's MSC and SGSN\n"
        "  listen: 127.0.0.1:4222    # or a list, or off, if osmo-hlr has that port\n"
        "  # allow_plaintext: false  # needed off loopback, as GSUP has no TLS\n"
        "  peers:                    # each may have a host (its IPA name) and a rate\n"
        "    - address: 127.0.0.0/8\n"
        "    - address: \"::1\"\n"
        "\n"
        "admin:                      # the API, /metrics, /healthz and /readyz\n"
        "  listen: off               # or 127.0.0.1:8460\n"
        "  # tls and allow_plaintext are as under s6a\n"
        "\n"
        "# Vectors for hostapd's own EAP server, whose eap_sim_db is then unix:PATH.\n"
        "hostapd:\n"
        "  socket: off               # or a path\n"
        "\n",
        S6A_PORT, home, REMOTE_PEER_RATE, RADIUS_PORT);
}

void config_write_template(struct buffer *out, struct plmn plmn)
{
    const struct imsi_text home = plmn_format(plmn);
    write_site(out, home.text);
    write_interfaces(out, home.text);
    write_format(out,
                 "# A subscriber gets `default`, unless it names another or came with its own.\n"
                 "profiles:\n"
                 "  default:\n"
                 "    ambr: {uplink: 1 Gbps, downlink: 1 Gbps}\n"
                 "    apns:                   # the first is the default\n"
                 "      - name: internet\n"
                 "        type: ipv4v6\n"
                 "        qci: 9\n"
                 "        priority: 8\n"
                 "        ambr: {uplink: 1 Gbps, downlink: 1 Gbps}\n"
                 "        sst: 1\n");
}
