/* One card's day, step by step: attach, temporary identity, re-attach, handover. */
#ifndef AKALIAS_LAB_STORY_H
#define AKALIAS_LAB_STORY_H

#include "lab/world.h"

/* {scheme, summary, imsi, steps: [{title, messages, bits_on_air, bits_in_core, outcome, learns}]}
 */
json_t *lab_story(const struct protocol *protocol, uint64_t seed);

#endif
