# The settings of akalias. Those that are commented out show defaults or examples.
# SIGHUP reloads peers, profiles and certificates; the rest needs a restart.
format: 1

# The home network's MCC and MNC.
plmn: "00101"

# Several servers can share one PostgreSQL database. Without this it is SQLite.
# database: postgresql://akalias@db1,db2/akalias

log_format: text            # or json

# Serve the published schemes too, although each has a known weakness.
allow_unsafe_schemes: false

aliases:
  sweep_interval: 1d    # a replaced alias ends at the second sweep after that
  quarantine: 7d        # and is then given to nobody for this long
  draws_per_day: 200    # new aliases for one subscriber
  bucket_size: 16384    # subscribers that one recovery searches
  token_delay: 50ms     # every resynchronisation under an alias takes this long
  # ledger_retention: 365d  # forget who held an alias, this long after it ended

s6a:
  listen: 127.0.0.1:3868    # or a list, or off
  # tls:                    # needed off loopback, unless allow_plaintext is true
  #   certificate: hss.pem  # PEM files, from this directory on
  #   key: hss.key
  #   client_ca: ca.pem     # every peer must show a certificate from it
  # allow_plaintext: false
  sctp: true                # beside TCP, where the kernel has it
  origin_host: hss.localdomain
  origin_realm: localdomain
  watchdog: 30s
  peers:                    # nobody else is served
    - address: 127.0.0.0/8
      # host: "*"           # its Origin-Host
      # plmns: ["00101"]    # the visited networks that it may ask for
      # relay_for: ["*"]    # other hosts whose requests it may pass on
      # rate: 0             # requests a second; by default 5000, off loopback
    - address: "::1"

sbi:                        # 5G: AUSF, UDM and PCF, over HTTP/2
  listen: 127.0.0.1:7777    # or a list, or off
  # tls and allow_plaintext are as under s6a; tls.server_ca is for the NRF and AMFs
  nrf: off                  # such as 127.0.0.10:7777, or https://nrf.example:7777
  peers:                    # each may have plmns and a rate, as under s6a
    - address: 127.0.0.0/8
    - address: "::1"

radius:
  listen: 127.0.0.1:1812    # or a list, or off
  clients:                  # access points; nobody else is answered
    - address: 127.0.0.0/8
      # secret_file: radius.secret    # or secret: TEXT
      # network_name: WLAN  # enters the keys of EAP-AKA'
    - address: "::1"

gsup:                       # 2G and 3G: Osmocom's MSC and SGSN
  listen: 127.0.0.1:4222    # or a list, or off, if osmo-hlr has that port
  # allow_plaintext: false  # needed off loopback, as GSUP has no TLS
  peers:                    # each may have a host (its IPA name) and a rate
    - address: 127.0.0.0/8
    - address: "::1"

admin:                      # the API, /metrics, /healthz and /readyz
  listen: off               # or 127.0.0.1:8460
  # tls and allow_plaintext are as under s6a

# Vectors for hostapd's own EAP server, whose eap_sim_db is then unix:PATH.
hostapd:
  socket: off               # or a path

# A subscriber gets `default`, unless it names another or came with its own.
profiles:
  default:
    ambr: {uplink: 1 Gbps, downlink: 1 Gbps}
    apns:                   # the first is the default
      - name: internet
        type: ipv4v6
        qci: 9
        priority: 8
        ambr: {uplink: 1 Gbps, downlink: 1 Gbps}
        sst: 1
