/* What akalias asks of a PostgreSQL session: its settings, its tables, and the writer's lock. */
#ifndef AKALIAS_STORE_POSTGRES_SETUP_H
#define AKALIAS_STORE_POSTGRES_SETUP_H

#include "store/postgres/pipeline.h"

/* Fair, and PostgreSQL keeps it until the synchronous standby has the commit. */
#define TAKE_WRITERS_LOCK "LOCK akalias_format IN EXCLUSIVE MODE"

/* How long the server may be silent, other than about the lock. */
unsigned setup_silence_ms(unsigned patience_ms);

/* These only queue their statements. */
void setup_session(struct pipeline *pipeline, unsigned patience_ms);
void setup_tables(struct pipeline *pipeline);

/* Ends the session of a frozen process that has the lock. */
void setup_evict_frozen_writer(struct pipeline *pipeline);

#endif
