/* The parts of the page. Each takes the whole of the report's data. */
#ifndef AKALIAS_LAB_REPORT_SECTIONS_H
#define AKALIAS_LAB_REPORT_SECTIONS_H

#include "lab/measures/lookup.h"
#include "lab/report/plot.h"

void write_matrix(struct buffer *out, const json_t *data);
void write_load(struct buffer *out, const json_t *data);
void write_operations(struct buffer *out, const json_t *data);
void write_traffic(struct buffer *out, const json_t *data);
void write_delivery(struct buffer *out, const json_t *data);
void write_comparison(struct buffer *out, const json_t *data);
void write_fingerprints(struct buffer *out, const json_t *data);
void write_schemes(struct buffer *out, const json_t *data);
void write_traces(struct buffer *out, const json_t *data);

/* The number at that path, as text that lasts to the end of the statement. */
#define SHOWN_AT(...) (rounded(NUMBER_AT(__VA_ARGS__)).text)

/* For a claim of a paper. */
static inline const char *holds(bool held)
{
    return held ? "holds" : "does not hold";
}

#endif
