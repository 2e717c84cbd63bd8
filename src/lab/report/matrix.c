/* The matrix of schemes and games, and the traces that its broken cells lead to. */
#include <math.h>

#include "lab/report/sections.h"

static void write_trace_id(struct buffer *out, const char *scheme, const char *game)
{
    html_escape(out, scheme);
    write_format(out, ".");
    html_escape(out, game);
}

static void write_odds(struct buffer *out, const json_t *result)
{
    write_format(out, "Won %s of %s trials, where chance gives %.3g%%. ", SHOWN_AT(result, "wins"),
                 SHOWN_AT(result, "trials"), 100 * NUMBER_AT(result, "chance"));
    write_format(out, "The rate lies between %.3g%% and %.3g%%. ",
                 100 * NUMBER_AT(result, "interval/0"), 100 * NUMBER_AT(result, "interval/1"));
    html_escape(out, TEXT_AT(result, "note"));
}

static void write_cell(struct buffer *out, const json_t *result, const char *scheme,
                       const char *game)
{
    if (NUMBER_AT(result, "trials") == 0) {
        html_element(out, "td", "n/a");
        return;
    }
    const bool broken = TRUE_AT(result, "broken");
    write_format(out, "<td class=\"%s\" title=\"", broken ? "broken" : "held");
    write_odds(out, result);
    write_format(out, "\">");
    if (broken) {
        write_format(out, "<a href=\"#");
        write_trace_id(out, scheme, game);
        write_format(out, "\">");
    }
    write_format(out, "%.0f%%%s</td>", 100 * NUMBER_AT(result, "rate"), broken ? "</a>" : "");
}

static void write_chances(struct buffer *out, json_t *games, json_t *descriptions)
{
    write_format(out, "<tr><th>By chance</th>");
    foreach (game, descriptions) {
        double chance = 0;
        foreach (scheme, games)
            chance = fmax(chance, NUMBER_AT(games, "%s/%s/chance", scheme, game));
        html_element(out, "th", "%.3g%%", 100 * chance);
    }
    write_format(out, "</tr>\n");
}

void write_matrix(struct buffer *out, const json_t *data)
{
    json_t *games = lookup(data, "games");
    json_t *descriptions = lookup(data, "game_descriptions");
    html_element(out, "p",
                 "A cell is how often the attacker won. It is red, bold and a link to the trace of "
                 "one win where that beats chance at 99.9%% confidence (Wilson's interval). Green "
                 "means that this attacker did not beat chance in these trials, which proves "
                 "nothing about others. Point at a cell for its counts.");
    write_format(out, "<div class=\"scroll\"><table class=\"matrix\"><tr><th>Scheme</th>");
    foreach (game, descriptions)
        html_element(out, "th class=\"game\"", "%s", game);
    write_format(out, "</tr>\n");
    foreach (scheme, games) {
        write_format(out, "<tr>");
        html_element(out, "td", "`%s`", scheme);
        foreach (game, descriptions)
            write_cell(out, lookup(games, "%s/%s", scheme, game), scheme, game);
        write_format(out, "</tr>\n");
    }
    write_chances(out, games, descriptions);
    write_format(out, "</table></div><dl>\n");
    foreach (game, descriptions) {
        html_element(out, "dt", "%s", game);
        html_element(out, "dd", "%s", TEXT_AT(descriptions, "%s", game));
    }
    write_format(out, "</dl>\n");
}

void write_traces(struct buffer *out, const json_t *data)
{
    json_t *games = lookup(data, "games");
    html_element(out, "p", "One win for each broken cell of the matrix.");
    foreach (scheme, games) {
        json_t *results = lookup(games, "%s", scheme);
        foreach (game, results) {
            if (!TRUE_AT(results, "%s/broken", game))
                continue;
            write_format(out, "<div class=\"win\" id=\"");
            write_trace_id(out, scheme, game);
            write_format(out, "\">");
            html_element(out, "h3", "`%s`: %s", scheme, game);
            html_element(out, "p", "%s", TEXT_AT(data, "game_descriptions/%s", game));
            write_format(out, "<p>");
            write_odds(out, lookup(results, "%s", game));
            write_format(out, " <a href=\"#matrix\">Back to the matrix</a></p>\n");
            html_lines(out, lookup(results, "%s/trace", game));
            write_format(out, "</div>\n");
        }
    }
}

void write_schemes(struct buffer *out, const json_t *data)
{
    json_t *schemes = lookup(data, "schemes");
    html_element(out, "p", "Open one for the messages of an undisturbed attach.");
    foreach (scheme, schemes) {
        write_format(out, "<details>");
        html_element(out, "summary", "`%s`: %s", scheme, TEXT_AT(schemes, "%s/summary", scheme));
        html_lines(out, lookup(schemes, "%s/traffic/messages", scheme));
        write_format(out, "</details>\n");
    }
}
