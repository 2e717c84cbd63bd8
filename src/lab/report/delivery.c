/* The `dmsi` paper's two charts. */
#include "lab/report/sections.h"

static const char *const shown[] = {"plain", "alias", "dmsi", "hmsi", "suci", "ecdh5g"};

static void plot_against_rate(struct buffer *out, const json_t *data, const char *title,
                              struct axis y, const char *figure)
{
    struct line_plot plot = {.title = title, .x = {"data rate, kbit/s", true}, .y = y};
    for (unsigned i = 0; i < COUNT_OF(shown); i++) {
        const json_t *points = lookup(data, "schemes/%s/delivery", shown[i]);
        struct series series = series_new(shown[i], i);
        for (size_t at = 0; at < json_array_size(points); at++) {
            const json_t *value = lookup(points, "%zu/%s", at, figure);
            if (json_is_number(value))
                series_add(&series, NUMBER_AT(points, "%zu/kbit_per_s", at),
                           json_number_value(value));
        }
        plot_add(&plot, &series);
    }
    plot_lines(out, &plot);
}

/* The lowest at which 90% of the frames are delivered, as at every higher one. */
static struct short_text rate_needed(const json_t *points)
{
    struct short_text rate = {"more"};
    for (size_t at = json_array_size(points); at-- > 0;) {
        if (NUMBER_AT(points, "%zu/delivered", at) < 0.9)
            break;
        rate = rounded(NUMBER_AT(points, "%zu/kbit_per_s", at));
    }
    return rate;
}

static void write_rates(struct buffer *out, const json_t *data)
{
    json_t *schemes = lookup(data, "schemes");
    table_begin(out, "What each scheme needs of the link",
                "Scheme\tBits on the air\tkbit/s to deliver 90%\tDelay at the top rate, "
                "ms\tDelivered there");
    foreach (scheme, schemes) {
        const json_t *points = lookup(schemes, "%s/delivery", scheme);
        const json_t *top = json_array_get(points, json_array_size(points) - 1);
        table_row(out, "`%s`\t%s\t%s\t%.0f\t%.1f%%", scheme,
                  SHOWN_AT(schemes, "%s/traffic/on_air", scheme), rate_needed(points).text,
                  1000 * NUMBER_AT(top, "delay_s"), 100 * NUMBER_AT(top, "delivered"));
    }
    table_end(out);
}

void write_delivery(struct buffer *out, const json_t *data)
{
    const json_t *link = lookup(data, "link");
    html_element(out, "p",
                 "A discrete-event simulation: %s phones arrive at random, %s a second, in one "
                 "cell. Each direction has the data rate shown, a queue of %s frames, %s ms of "
                 "latency and one bit in %s wrong, which loses the frame. A frame is a message of "
                 "its real size and %s bits of headers; a hop in the core takes %s ms.",
                 SHOWN_AT(link, "phones"), SHOWN_AT(link, "phones_per_second"),
                 SHOWN_AT(link, "queue_frames"), SHOWN_AT(link, "air_latency_ms"),
                 rounded(1 / NUMBER_AT(link, "bit_error_rate")).text, SHOWN_AT(link, "header_bits"),
                 SHOWN_AT(link, "core_latency_ms"));
    html_element(out, "p",
                 "Only the timers of TS 24.301 repair a loss: the network repeats itself after %s "
                 "s (T3460), and a phone gives up after %s s (T3410), waits %s s (T3411), and "
                 "tries %s times in all. Computing takes no time here, and a loss never locks a "
                 "card out; the games test that.",
                 SHOWN_AT(link, "t3460"), SHOWN_AT(link, "t3410"), SHOWN_AT(link, "t3411"),
                 SHOWN_AT(link, "attempts"));
    write_format(out, "<div class=\"plots\">");
    plot_against_rate(out, data, "Delay (`dmsi` paper, chart 1)",
                      (struct axis){"mean seconds to attach, of those that did", true}, "delay_s");
    plot_against_rate(out, data, "Delivery ratio (`dmsi` paper, chart 2)",
                      (struct axis){"frames delivered, of those sent", false}, "delivered");
    plot_against_rate(out, data, "Phones that get through",
                      (struct axis){"phones attached, of those that tried", false}, "attached");
    write_format(out, "</div>\n");
    html_element(out, "p",
                 "The delay leaves out the phones that gave up, so in an overloaded cell it can "
                 "fall as the link gets worse: read it beside the third plot.");
    html_element(
        out, "p",
        "The paper ran NS-2, and its text has neither its settings nor its values, so there is no "
        "figure to put beside these. A scheme changes only the size and the number of messages: an "
        "attach puts %s bits on the air with `dmsi`, %s with `plain` and %s with `alias`. The "
        "busier direction sets the rate below which the cell collapses. Above that, longer frames "
        "meet more errors, and each error costs a timer.",
        SHOWN_AT(data, "schemes/dmsi/traffic/on_air"),
        SHOWN_AT(data, "schemes/plain/traffic/on_air"),
        SHOWN_AT(data, "schemes/alias/traffic/on_air"));
    write_rates(out, data);
}
