# The settings of akalias. Those that are commented out show their defaults.
format: 1

# The home network's MCC and MNC.
plmn: "00101"

# Serve the published schemes too, although each has a known weakness.
allow_unsafe_schemes: false

aliases:
  sweep_interval: 1d    # a replaced alias ends at the second sweep after that
  quarantine: 7d        # and is then given to nobody for this long
  draws_per_day: 200    # new aliases for one subscriber
  bucket_size: 16384    # subscribers that one recovery searches
  token_delay: 50ms     # every resynchronisation under an alias takes this long

s6a:
  listen: 127.0.0.1:3868    # or a list, or off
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
  nrf: off                  # or its HOST:PORT, such as 127.0.0.10:7777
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
