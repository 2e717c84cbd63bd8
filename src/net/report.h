/* The metrics as JSON, for `akalias status` (docs/monitoring.md). The caller frees each result. */
#ifndef AKALIAS_NET_REPORT_H
#define AKALIAS_NET_REPORT_H

#include <jansson.h>

#include "net/metrics.h"

enum { REPORT_FORMAT = 1 };

json_t *report_site(const struct census *census);

/* It has report_site's under "site". */
json_t *report_server(const struct metrics *metrics);

#endif
