#include "lab/report/plot.h"

#include <math.h>
#include <stdio.h>

#include "lab/measures/lookup.h"

enum { WIDTH = 480, HEIGHT = 300, LEFT = 62, RIGHT = 20, TOP = 10, BOTTOM = 44 };
enum { BAR_LEFT = 104, BAR_RIGHT = 44, BAR_PITCH = 19 };

/* On a log scale, the ends and the step are exponents. */
struct scale {
    bool logarithmic;
    double low;
    double high;
    double step;
    double from; /* in the picture */
    double to;
};

static struct scale scale_new(bool logarithmic, double least, double most, double from, double to)
{
    if (!(most > 0))
        least = most = 1;
    if (logarithmic) {
        const double low = floor(log10(least));
        return (struct scale){true, low, fmax(ceil(log10(most)), low + 1), 1, from, to};
    }
    const double unit = pow(10, floor(log10(most / 5)));
    const double units = most / 5 / unit;
    const double step = unit * (units <= 1 ? 1 : units <= 2 ? 2 : units <= 5 ? 5 : 10);
    return (struct scale){false, 0, step * ceil(most / step), step, from, to};
}

static double place(const struct scale *scale, double value)
{
    const double at = scale->logarithmic ? fmax(log10(value), scale->low) : value;
    return scale->from + (scale->to - scale->from) * (at - scale->low) / (scale->high - scale->low);
}

static void write_label(struct buffer *out, double x, double y, const char *anchor,
                        const char *text)
{
    write_format(out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y, anchor);
    html_escape(out, text);
    write_format(out, "</text>\n");
}

/* The lines of the grid reach from `near`, where their numbers are, to `far`. */
static void write_grid(struct buffer *out, const struct scale *scale, bool is_x, double near,
                       double far)
{
    const long steps = lround((scale->high - scale->low) / scale->step);
    for (long i = 0; i <= steps; i++) {
        const double tick = scale->low + (double)i * scale->step;
        const double value = scale->logarithmic ? pow(10, tick) : tick;
        const double at = place(scale, value);
        if (is_x) {
            write_format(out, "<path class=\"grid\" d=\"M%.1f %.1fV%.1f\"/>", at, near, far);
            write_label(out, at, near + 16, "middle", rounded(value).text);
        } else {
            write_format(out, "<path class=\"grid\" d=\"M%.1f %.1fH%.1f\"/>", near, at, far);
            write_label(out, near - 6, at + 4, "end", rounded(value).text);
        }
    }
}

static void begin_figure(struct buffer *out, const char *title, double height)
{
    write_format(out, "<figure>");
    html_element(out, "figcaption", "%s", title);
    write_format(out, "<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"", WIDTH, height);
    html_escape(out, title);
    write_format(out, "\">\n");
}

struct series series_new(const char *name, unsigned colour)
{
    struct series series = {.colour = colour};
    snprintf(series.name.text, sizeof series.name.text, "%s", name);
    return series;
}

void series_add(struct series *series, double x, double y)
{
    if (series->count == PLOT_MAX_POINTS)
        return;
    series->x[series->count] = x;
    series->y[series->count++] = y;
}

static bool same_line(const struct series *a, const struct series *b)
{
    for (size_t i = 0; i < a->count; i++)
        if (a->x[i] != b->x[i] || a->y[i] != b->y[i])
            return false;
    return a->count == b->count && a->dashed == b->dashed;
}

void plot_add(struct line_plot *plot, const struct series *series)
{
    for (size_t i = 0; i < plot->count; i++) {
        if (!same_line(&plot->series[i], series))
            continue;
        char *name = plot->series[i].name.text;
        const size_t used = strlen(name);
        snprintf(name + used, sizeof series->name.text - used, ", %.40s", series->name.text);
        return;
    }
    if (plot->count < PLOT_MAX_SERIES)
        plot->series[plot->count++] = *series;
}

static struct scale fit_scale(const struct line_plot *plot, bool is_x)
{
    double least = INFINITY;
    double most = 0;
    for (const struct series *series = plot->series; series < plot->series + plot->count; series++)
        for (size_t i = 0; i < series->count; i++) {
            const double value = is_x ? series->x[i] : series->y[i];
            least = value > 0 ? fmin(least, value) : least;
            most = fmax(most, value);
        }
    return is_x ? scale_new(plot->x.logarithmic, least, most, LEFT, WIDTH - RIGHT)
                : scale_new(plot->y.logarithmic, least, most, HEIGHT - BOTTOM, TOP);
}

static void write_series(struct buffer *out, const struct series *series, const struct scale *x,
                         const struct scale *y)
{
    write_format(out, "<g class=\"c%u\"><polyline class=\"%s\" points=\"", series->colour,
                 series->dashed ? "dashed" : "solid");
    for (size_t i = 0; i < series->count; i++)
        write_format(out, "%.1f,%.1f ", place(x, series->x[i]), place(y, series->y[i]));
    write_format(out, "\"/>\n");
    for (size_t i = 0; i < series->count && !series->dashed; i++) {
        write_format(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.6\"><title>",
                     place(x, series->x[i]), place(y, series->y[i]));
        html_escape(out, series->name.text);
        write_format(out, ": %s at %s</title></circle>\n", rounded(series->y[i]).text,
                     rounded(series->x[i]).text);
    }
    write_format(out, "</g>\n");
}

void plot_lines(struct buffer *out, const struct line_plot *plot)
{
    const struct scale x = fit_scale(plot, true);
    const struct scale y = fit_scale(plot, false);
    begin_figure(out, plot->title, HEIGHT);
    write_grid(out, &x, true, y.from, y.to);
    write_grid(out, &y, false, x.from, x.to);
    write_label(out, (x.from + x.to) / 2, HEIGHT - 8, "middle", plot->x.label);
    write_format(out, "<g transform=\"rotate(-90)\">");
    write_label(out, -(y.from + y.to) / 2, 12, "middle", plot->y.label);
    write_format(out, "</g>\n");
    for (size_t i = 0; i < plot->count; i++)
        write_series(out, &plot->series[i], &x, &y);
    write_format(out, "</svg><ul class=\"legend\">");
    for (size_t i = 0; i < plot->count; i++) {
        write_format(out, "<li><i class=\"c%u %s\"></i>", plot->series[i].colour,
                     plot->series[i].dashed ? "dashed" : "solid");
        html_escape(out, plot->series[i].name.text);
        write_format(out, "</li>");
    }
    write_format(out, "</ul></figure>\n");
}

void plot_bars(struct buffer *out, const char *title, const char *unit, json_t *rows,
               const char *path)
{
    double least = INFINITY;
    double most = 0;
    foreach (name, rows) {
        const double value = NUMBER_AT(rows, "%s/%s", name, path);
        least = value > 0 ? fmin(least, value) : least;
        most = fmax(most, value);
    }
    const struct scale x = scale_new(true, least, most, BAR_LEFT, WIDTH - BAR_RIGHT);
    const double bottom = TOP + BAR_PITCH * (double)json_object_size(rows);
    begin_figure(out, title, bottom + BOTTOM);
    write_grid(out, &x, true, bottom, TOP);
    write_label(out, (x.from + x.to) / 2, bottom + BOTTOM - 8, "middle", unit);
    double y = TOP;
    foreach (name, rows) {
        const double value = NUMBER_AT(rows, "%s/%s", name, path);
        write_label(out, BAR_LEFT - 6, y + 13, "end", name);
        write_format(out, "<rect class=\"c0\" x=\"%d\" y=\"%.1f\" width=\"%.1f\" height=\"12\"/>",
                     BAR_LEFT, y + 3, place(&x, value) - BAR_LEFT);
        write_label(out, place(&x, value) + 4, y + 13, "start", rounded(value).text);
        y += BAR_PITCH;
    }
    write_format(out, "</svg></figure>\n");
}
