/* The `ecdh5g` paper's table III. */
#include "lab/report/sections.h"

/* From the totals for one and for two, so it holds only as far as one request reaches. */
static struct short_text formula(const json_t *traffic)
{
    struct short_text text;
    const double each = NUMBER_AT(traffic, "totals/1") - NUMBER_AT(traffic, "totals/0");
    const double fixed = NUMBER_AT(traffic, "totals/0") - each;
    const double most = NUMBER_AT(traffic, "most_vectors");
    if (fixed == 0)
        snprintf(text.text, sizeof text.text, "%.0fn", each);
    else if (most < (double)json_array_size(lookup(traffic, "totals")))
        snprintf(text.text, sizeof text.text, "%.0f + %.0fn, to n = %.0f", fixed, each, most);
    else
        snprintf(text.text, sizeof text.text, "%.0f + %.0fn", fixed, each);
    return text;
}

static void plot_totals(struct buffer *out, const json_t *data, const char *title,
                        const char *const *names, bool with_paper)
{
    struct line_plot plot = {.title = title, .x.label = "authentications, n", .y.label = "bits"};
    for (unsigned i = 0; names[i]; i++) {
        const json_t *totals = lookup(data, "schemes/%s/traffic/totals", names[i]);
        const json_t *paper = lookup(data, "published/ecdh5g/bits/%s", names[i]);
        struct series ours = series_new(names[i], i);
        struct series theirs = {.colour = i, .dashed = true};
        snprintf(theirs.name.text, sizeof theirs.name.text, "%s (paper)", names[i]);
        for (size_t n = 1; n <= json_array_size(totals); n++) {
            series_add(&ours, (double)n, NUMBER_AT(totals, "%zu", n - 1));
            series_add(&theirs, (double)n,
                       NUMBER_AT(paper, "0") + (double)n * NUMBER_AT(paper, "1"));
        }
        plot_add(&plot, &ours);
        if (with_paper)
            plot_add(&plot, &theirs);
    }
    plot_lines(out, &plot);
}

static void write_table_three(struct buffer *out, const json_t *data)
{
    json_t *published = lookup(data, "published/ecdh5g/bits");
    table_begin(out, "Bits for n authentications (`ecdh5g` paper, table III)",
                "Scheme\tPaper\tHere\tHere, with the vectors counted once\tPaper, n = 10\tHere, n "
                "= 10");
    foreach (scheme, published) {
        const json_t *traffic = lookup(data, "schemes/%s/traffic", scheme);
        const double fixed = NUMBER_AT(published, "%s/0", scheme);
        const double each = NUMBER_AT(published, "%s/1", scheme);
        table_row(out, "`%s`\t%.0f + %.0fn\t%s\t%.0f + %.0fn\t%s\t%s", scheme, fixed, each,
                  formula(traffic).text,
                  NUMBER_AT(traffic, "once") + NUMBER_AT(traffic, "each_vector"),
                  NUMBER_AT(traffic, "each_authentication"), rounded(fixed + 10 * each).text,
                  SHOWN_AT(traffic, "totals/9"));
    }
    table_end(out);
    html_element(
        out, "p",
        "The paper lists no sizes for its messages, so its sums cannot be followed term by term. "
        "Its formula pays for identifying and for the home network's answer once, whatever n is, "
        "and the fourth column does the same. But that answer holds n vectors; and `suci` and "
        "`ecdh5g` give one vector a request here, so they repeat everything.");
    html_element(
        out, "p",
        "The rest of the difference is in the fields. Every hop counts here, so a request that the "
        "AUSF passes on counts twice. `ecdh5g` cannot run as printed: M1 must also carry the "
        "card's public key, and M7 the values that the card needs to check it. And the paper's "
        "table II makes every field a multiple of 64 bits, which 276, 2787 and 2147 are not, so "
        "its rows for EPS-AKA (`plain`) and 5G-AKA (`suci`) rest on sizes that it does not give. "
        "\"The schemes\", below, has every field that was counted.");
}

void write_traffic(struct buffer *out, const json_t *data)
{
    static const char *const theirs[] = {"plain", "suci", "ecdh5g", NULL};
    static const char *const others[] = {"plain", "alias", "vmsi", "dmsi", "hmsi", NULL};
    json_t *schemes = lookup(data, "schemes");
    html_element(out, "p",
                 "The fields of every message, on the air and in the core, without headers. The "
                 "serving network asks for n vectors and uses them all. A scheme that gives one "
                 "vector at a time goes through the whole attach n times.");
    write_format(out, "<div class=\"plots\">");
    plot_totals(out, data, "Beside the `ecdh5g` paper's table III", theirs, true);
    plot_totals(out, data, "Schemes with pseudonyms, beside `plain`", others, false);
    write_format(out, "</div>\n");
    write_table_three(out, data);
    table_begin(
        out, "Where the bits go",
        "Scheme\tOnce an attach\tA vector\tAn authentication\tOn the air\tVectors given for 10\tIn "
        "all");
    foreach (scheme, schemes) {
        const json_t *traffic = lookup(schemes, "%s/traffic", scheme);
        table_row(out, "`%s`\t%s\t%s\t%s\t%s\t%s\t%s", scheme, SHOWN_AT(traffic, "once"),
                  SHOWN_AT(traffic, "each_vector"), SHOWN_AT(traffic, "each_authentication"),
                  SHOWN_AT(traffic, "on_air"), SHOWN_AT(traffic, "most_vectors"),
                  formula(traffic).text);
    }
    table_end(out);
}
