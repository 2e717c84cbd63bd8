/* What the home network does by the clock. */
#ifndef AKALIAS_HOME_UPKEEP_H
#define AKALIAS_HOME_UPKEEP_H

#include "home/home.h"

/*
 * If a sweep is due, does a bounded part of it: replaced aliases end, and quarantined ones come
 * free. True while there is more to do.
 */
bool home_sweep(struct home *home);

/* Once a minute, logs a warning if the last one showed guessing or a starved pool. */
void home_report(struct home *home);

#endif
