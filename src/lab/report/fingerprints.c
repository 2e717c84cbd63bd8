/* The fuzzy extractor behind `hmsi`'s third factor. */
#include "lab/report/sections.h"

void write_fingerprints(struct buffer *out, const json_t *data)
{
    const json_t *fuzzy = lookup(data, "fuzzy");
    const json_t *points = lookup(fuzzy, "points");
    struct line_plot plot = {.title = "Readings that give the enrolled key",
                             .x.label = "bits of the template flipped, %",
                             .y.label = "accepted, %"};
    struct series series = series_new("the same finger", 0);
    for (size_t i = 0; i < json_array_size(points); i++)
        series_add(&series, 100 * NUMBER_AT(points, "%zu/flipped", i),
                   100 * NUMBER_AT(points, "%zu/accepted", i) / NUMBER_AT(fuzzy, "trials"));
    plot_add(&plot, &series);
    html_element(out, "p",
                 "`hmsi` makes its key from a fingerprint, and no two readings of a finger agree, "
                 "so a fuzzy extractor corrects a template of %s bits with %s bits of helper data. "
                 "The templates here are random bits, not real fingers. With %s trials at each "
                 "point, %s readings of another finger were accepted.",
                 SHOWN_AT(fuzzy, "template_bits"), SHOWN_AT(fuzzy, "helper_bits"),
                 SHOWN_AT(fuzzy, "trials"), SHOWN_AT(fuzzy, "impostor_accepts"));
    html_element(out, "p", "%s", TEXT_AT(fuzzy, "leak"));
    write_format(out, "<div class=\"plots\">");
    plot_lines(out, &plot);
    write_format(out, "</div>\n");
}
