/* Times: the `vmsi` paper's figures 5 to 7, and the `ecdh5g` paper's table IV and figure 7. */
#include <math.h>

#include "lab/report/sections.h"

static double load_of(const json_t *data, const char *scheme, const char *figure)
{
    return NUMBER_AT(data, "schemes/%s/load/%s", scheme, figure);
}

static void write_vmsi_claims(struct buffer *out, const json_t *data)
{
    const char *const delay = "identification/total_us";
    const double vmsi = load_of(data, "vmsi", delay);
    const double pmsi = load_of(data, "pmsi", delay);
    const double suci = load_of(data, "suci", delay);
    table_row(out, "`vmsi`, figure 5: it identifies sooner than PEFMA\t%s against at least %s\t%s",
              rounded(vmsi).text, rounded(suci).text, vmsi < suci ? "holds" : "undecided");
    table_row(out, "`vmsi`, figure 5: it identifies sooner than `pmsi`\t%s against %s\t%s",
              rounded(vmsi).text, rounded(pmsi).text,
              fabs(vmsi - pmsi) < pmsi / 20 ? "within 5%" : holds(vmsi < pmsi));
    for (int figure = 6; figure <= 7; figure++) {
        const char *party = figure == 6 ? "home_us" : "card_us";
        const double ours = load_of(data, "vmsi", party);
        const double other = load_of(data, "pmsi", party);
        table_row(out,
                  "`vmsi`, figure %d: it loads the %s less than `pmsi`\t%s against %s (`plain`: "
                  "%s)\t%s",
                  figure, figure == 6 ? "home network" : "card", rounded(ours).text,
                  rounded(other).text, rounded(load_of(data, "plain", party)).text,
                  fabs(ours - other) < other / 20 ? "within 5%" : holds(ours < other));
    }
}

static void write_claims(struct buffer *out, const json_t *data)
{
    const double plain = load_of(data, "plain", "total_us");
    const double suci = load_of(data, "suci", "total_us");
    const double ecdh5g = load_of(data, "ecdh5g", "total_us");
    table_begin(out, "What the papers conclude from their charts", "Claim\tHere, in µs\tVerdict");
    write_vmsi_claims(out, data);
    table_row(out, "`ecdh5g`, figure 7: it computes longer than EPS-AKA\t%s against %s\t%s",
              rounded(ecdh5g).text, rounded(plain).text, holds(ecdh5g > plain));
    table_row(out,
              "`ecdh5g`, figure 7: it is much faster than 5G-AKA (say, twice)\t%s against %s\t%s",
              rounded(ecdh5g).text, rounded(suci).text, holds(2 * ecdh5g < suci));
    table_end(out);
    html_element(out, "p",
                 "Neither paper has its charts' values in its text, so only their conclusions can "
                 "be compared. The `ecdh5g` paper prices ECIES at %s µs for both ends and ECDH at "
                 "%s µs. Yet each needs a new key pair on the card and a shared secret at both "
                 "ends, which take %s µs here, whichever scheme asks for them.",
                 rounded(NUMBER_AT(data, "published/ecdh5g/operations_us/ecies_encrypt") +
                         NUMBER_AT(data, "published/ecdh5g/operations_us/ecies_decrypt"))
                     .text,
                 SHOWN_AT(data, "published/ecdh5g/operations_us/ecdh"),
                 rounded(NUMBER_AT(data, "operations/key_pair/us") +
                         2 * NUMBER_AT(data, "operations/ecdh/us"))
                     .text);
}

void write_load(struct buffer *out, const json_t *data)
{
    json_t *schemes = lookup(data, "schemes");
    html_element(out, "p",
                 "Medians of %s attaches, with one vector each. The card's code runs on this "
                 "machine's processor, far faster than a real card's, and the home network works "
                 "in memory, with no disk. Identification is the computing on both sides until the "
                 "challenge is made, and the air time of what is sent until then at 1 Mbit/s.",
                 SHOWN_AT(schemes, "plain/load/attaches"));
    html_element(out, "p",
                 "PEFMA, the `vmsi` paper's fourth scheme, needs pairings, which this code lacks: "
                 "read `suci` (ECIES) as a lower bound on its cost. Schemes that only the lab has, "
                 "such as `pmsi`, keep their records in a small array and journal nothing, which "
                 "flatters their home network beside the server's own.");
    const char *const unit = "µs, on a log scale";
    write_format(out, "<div class=\"plots\">");
    plot_bars(out, "Identification delay (`vmsi` paper, figure 5)", unit, schemes,
              "load/identification/total_us");
    plot_bars(out, "Load at the home network (`vmsi` paper, figure 6)", unit, schemes,
              "load/home_us");
    plot_bars(out, "Load at the card (`vmsi` paper, figure 7)", unit, schemes, "load/card_us");
    plot_bars(out, "Computing by all parties (`ecdh5g` paper, figure 7)", unit, schemes,
              "load/total_us");
    write_format(out, "</div>\n");
    write_claims(out, data);
}

static struct short_text quoted(const json_t *data, const char *paper, const char *operation)
{
    const json_t *figure = lookup(data, "published/%s/operations_us/%s", paper, operation);
    return figure ? as_printed(json_number_value(figure)) : (struct short_text){""};
}

void write_operations(struct buffer *out, const json_t *data)
{
    json_t *operations = lookup(data, "operations");
    table_begin(out, "The time of one operation, in µs",
                "Operation\tHere\t`ecdh5g` paper, table IV\t`hmsi` paper, table 8");
    foreach (name, operations)
        table_row(out, "%s\t%s\t%s\t%s", TEXT_AT(operations, "%s/label", name),
                  SHOWN_AT(operations, "%s/us", name), quoted(data, "ecdh5g", name).text,
                  quoted(data, "hmsi", name).text);
    table_end(out);
    html_element(out, "p",
                 "The `ecdh5g` paper timed Crypto++ at 2.1 GHz and names no curve; this is OpenSSL "
                 "with X25519. The `hmsi` paper quotes its times from other work. Ratios depend "
                 "less on the machine: AES costs %s times an HMAC in the `hmsi` paper, %s times in "
                 "the `ecdh5g` paper, and %s times here. That first ratio is what puts the schemes "
                 "that encrypt last in the `hmsi` paper's table 9.",
                 rounded(NUMBER_AT(data, "published/hmsi/operations_us/aes") /
                         NUMBER_AT(data, "published/hmsi/operations_us/hmac"))
                     .text,
                 rounded(NUMBER_AT(data, "published/ecdh5g/operations_us/aes_ctr") /
                         NUMBER_AT(data, "published/ecdh5g/operations_us/hmac"))
                     .text,
                 rounded(NUMBER_AT(operations, "aes/us") / NUMBER_AT(operations, "hmac/us")).text);
    html_element(out, "h3", "The search for the key of `vmsi`");
    html_element(out, "p",
                 "RAND is encrypted under 48 bits, and a right guess shows in the small counter "
                 "inside. At %s µs a try, half of the keys take %s days on one core of this "
                 "machine, or %s hours on 1,000. That is extrapolated, and buys one pseudonym.",
                 SHOWN_AT(operations, "vmsi_try/us"), SHOWN_AT(data, "vmsi_search_days"),
                 rounded(NUMBER_AT(data, "vmsi_search_days") * 24 / 1000).text);
}
