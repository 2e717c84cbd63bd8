/* Plots as inline SVG. Colours come from the page's style, and a legend lies below its plot. */
#ifndef AKALIAS_LAB_REPORT_PLOT_H
#define AKALIAS_LAB_REPORT_PLOT_H

#include "lab/report/html.h"

enum { PLOT_MAX_SERIES = 8, PLOT_MAX_POINTS = 64 };

struct axis {
    const char *label;
    bool logarithmic;
};

struct series {
    struct short_text name;
    unsigned colour;
    bool dashed;
    size_t count;
    double x[PLOT_MAX_POINTS];
    double y[PLOT_MAX_POINTS];
};

struct line_plot {
    const char *title;
    struct axis x;
    struct axis y;
    size_t count;
    struct series series[PLOT_MAX_SERIES];
};

struct series series_new(const char *name, unsigned colour);
void series_add(struct series *series, double x, double y);

/* One that would hide another shares its line, and its entry in the legend. */
void plot_add(struct line_plot *plot, const struct series *series);
void plot_lines(struct buffer *out, const struct line_plot *plot);

/* One bar for each member of `rows`, as long as the number at `path` in it, on a log scale. */
void plot_bars(struct buffer *out, const char *title, const char *unit, json_t *rows,
               const char *path);

#endif
