/* The lab's results as one page, which needs no script and nothing from outside. */
#ifndef AKALIAS_LAB_REPORT_REPORT_H
#define AKALIAS_LAB_REPORT_REPORT_H

#include <jansson.h>

#include "base/buffer.h"

/* `data` is what lab_evaluate gives, with "seed", "games", "game_descriptions" and "fuzzy". */
void report_write(struct buffer *out, const json_t *data);

#endif
