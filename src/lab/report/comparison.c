/* The `hmsi` paper's tables 6, 7, 9 and 10. Its table 8 is with the other operations. */
#include "lab/report/sections.h"

static const char *yes_or_no(bool yes)
{
    return yes ? "yes" : "no";
}

static void write_properties(struct buffer *out, const json_t *data)
{
    json_t *judged = lookup(data, "rankings/schemes");
    table_begin(out, "Fit and secrecy (`hmsi` paper, table 6)",
                "Scheme\tPaper: has all three\tSame flow\tSame fields\tIMSI kept secret\tHas all "
                "three\tGames lost");
    foreach (scheme, judged) {
        const json_t *ours = lookup(judged, "%s", scheme);
        const json_t *paper = lookup(data, "published/hmsi/schemes/%s", scheme);
        const json_t *leaks = lookup(ours, "imsi_leaks");
        const bool secret = json_array_size(leaks) == 0;
        const bool flow = TRUE_AT(ours, "same_flow");
        const bool fields = TRUE_AT(ours, "same_fields");
        table_row(out, "`%s`\t%s\t%s\t%s\t%s%s\t%s\t%s", scheme,
                  paper ? yes_or_no(TRUE_AT(paper, "complete")) : "", yes_or_no(flow),
                  yes_or_no(fields), secret ? "yes" : "no: ", joined(leaks).text,
                  yes_or_no(flow && fields && secret), SHOWN_AT(ours, "security"));
    }
    table_end(out);
    html_element(out, "p",
                 "The paper argues its marks; these are derived. \"Same flow\": the parties send "
                 "the same kinds of message in the same order as under `plain`, so no node between "
                 "them needs a new step. \"Same fields\": vectors, challenge and response have "
                 "`plain`'s sizes too. The identity may have any form, which is kinder to "
                 "`ghafghazi` than the paper is. The IMSI is not secret if a game recovers it.");
    html_element(out, "p",
                 "The paper's section V.B argues that `hmsi` has sender anonymity. From one "
                 "attach, as in that argument, the attacker names the sender in %s of %s trials, "
                 "where chance gives %.3g%%. From two attaches, it names the IMSI in %s of %s.",
                 SHOWN_AT(data, "games/hmsi/sender/wins"),
                 SHOWN_AT(data, "games/hmsi/sender/trials"),
                 100 * NUMBER_AT(data, "games/hmsi/sender/chance"),
                 SHOWN_AT(data, "games/hmsi/imsi-listen/wins"),
                 SHOWN_AT(data, "games/hmsi/imsi-listen/trials"));
}

static void write_storage(struct buffer *out, const json_t *data)
{
    json_t *schemes = lookup(data, "schemes");
    const double vectors = NUMBER_AT(schemes, "plain/storage/vectors");
    table_begin(out, "Bits a subscriber beyond `plain` (`hmsi` paper, table 7)",
                "Scheme\tPaper\tPaper, at this N\tHere, after one attach\tHere, later");
    foreach (scheme, schemes) {
        const json_t *paper = lookup(data, "published/hmsi/schemes/%s", scheme);
        const double each = NUMBER_AT(paper, "bits_per_vector");
        const double fixed = NUMBER_AT(paper, "bits");
        struct short_text formula = {""};
        if (fixed > 0)
            snprintf(formula.text, sizeof formula.text, "%.0fN + %.0f", each, fixed);
        else if (paper)
            snprintf(formula.text, sizeof formula.text, "%.0f%s", each, each > 0 ? "N" : "");
        table_row(out, "`%s`\t%s\t%s\t%s\t%s", scheme, formula.text,
                  paper ? rounded(each * vectors + fixed).text : "",
                  SHOWN_AT(schemes, "%s/storage/extra_bits", scheme),
                  SHOWN_AT(schemes, "%s/storage/later_extra_bits", scheme));
    }
    table_end(out);
    html_element(out, "p",
                 "N is %.0f vectors a request, and \"later\" is after %s attaches on one day: a "
                 "scheme grows if it keeps replaced pseudonyms out of use for a while. For the "
                 "server's schemes the count is the stored pages, with their indexes and framing "
                 "(`plain` takes %s bits); for those that only the lab has it is the bare values, "
                 "which flatters them. The paper assumes 64 bits for each value of the other "
                 "schemes, and multiplies by N even those that a subscriber has only once. For its "
                 "own it leaves out the N values of SRAND, 128 bits each, that its table 5 stores.",
                 vectors, SHOWN_AT(schemes, "plain/storage/later_attaches"),
                 SHOWN_AT(schemes, "plain/storage/bits"));
}

static void write_efficiency(struct buffer *out, const json_t *data)
{
    json_t *judged = lookup(data, "rankings/schemes");
    table_begin(out, "The cost of identifying (`hmsi` paper, table 9)",
                "Scheme\tCard, µs: paper\there\there, whole attach\tNetwork, µs: "
                "paper\there\tMessages: paper\there");
    foreach (scheme, judged) {
        const json_t *paper = lookup(data, "published/hmsi/schemes/%s", scheme);
        const json_t *ours = lookup(data, "schemes/%s/load/identification", scheme);
        const double home = NUMBER_AT(paper, "home_us");
        const bool searches = TRUE_AT(paper, "searches");
        table_row(out, "`%s`\t%s\t%s\t%s\t%s%s%s\t%s\t%s\t%s", scheme,
                  paper ? as_printed(NUMBER_AT(paper, "card_us")).text : "",
                  SHOWN_AT(ours, "card_us"), SHOWN_AT(data, "schemes/%s/load/card_us", scheme),
                  home > 0 ? as_printed(home).text : "", home > 0 && searches ? " + " : "",
                  searches ? "a search" : "", SHOWN_AT(ours, "network_us"),
                  paper ? SHOWN_AT(paper, "messages") : "", SHOWN_AT(ours, "messages"));
    }
    table_end(out);
    html_element(
        out, "p",
        "The paper adds up its table 8, with AES at %g µs where it takes %s µs here. Our times are "
        "of the code as it runs, until the challenge is made, so the network's includes one "
        "vector. A card may prepare its identity in the attach before, so the ranking below goes "
        "by the whole attach. Reading the fingerprint is left out. Our messages are those from the "
        "card's first until the home network has the request.",
        NUMBER_AT(data, "published/hmsi/operations_us/aes"), SHOWN_AT(data, "operations/aes/us"));
}

void write_comparison(struct buffer *out, const json_t *data)
{
    static const char *const rows[][2] = {{"security", "Security: the fewest games lost"},
                                          {"storage", "Storage: the fewest bits"},
                                          {"efficiency", "Efficiency: the least time on the card"}};
    write_properties(out, data);
    write_storage(out, data);
    write_efficiency(out, data);
    table_begin(out, "The best of the paper's six (`hmsi` paper, table 10)",
                "In\tPaper\tHere, best first");
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        table_row(out, "%s\t%s\t%s", rows[i][1],
                  joined(lookup(data, "published/hmsi/best/%s", rows[i][0])).text,
                  joined(lookup(data, "rankings/best/%s", rows[i][0])).text);
    table_end(out);
    html_element(out, "p",
                 "From the three tables above, with as many places as the paper gives, and more "
                 "for a tie. Times that lie close together can change places from run to run.");
}
