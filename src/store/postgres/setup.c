#include "store/postgres/setup.h"

#include "store/backend.h"

enum { SILENCE_MIN_MS = 5000, SILENCE_MAX_MS = 60000 };

/* How long the holder of the lock may say nothing. An import works for long before it writes. */
enum { SERVER_LEASE_S = 5, COMMAND_LEASE_S = 600 };

#define SERVER_NAME "akalias server"
#define COMMAND_NAME "akalias command"

unsigned setup_silence_ms(unsigned patience_ms)
{
    return patience_ms < SILENCE_MIN_MS   ? SILENCE_MIN_MS
           : patience_ms > SILENCE_MAX_MS ? SILENCE_MAX_MS
                                          : patience_ms;
}

void setup_session(struct pipeline *pipeline, unsigned patience_ms)
{
    static const char *const settings[] = {
        /* A commit that the standby lacks is reported only as a warning. */
        "client_min_messages = warning",
        "statement_timeout = 0",
        /* Every statement goes by the key, however small the table was when it was planned. */
        "enable_seqscan = off",
        "enable_bitmapscan = off",
        "plan_cache_mode = force_generic_plan",
        "jit = off",
        /* A machine that vanishes gives up the lock. */
        "tcp_keepalives_idle = 5",
        "tcp_keepalives_interval = 1",
        "tcp_keepalives_count = 5",
    };
    /* Whoever waits only briefly must be brief itself. */
    const bool server = patience_ms < SILENCE_MAX_MS;
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        pipeline_send(pipeline, "SET %s", settings[i]);
    pipeline_send(pipeline,
                  "DO $$ BEGIN IF current_setting('synchronous_commit') <> 'remote_apply' "
                  "THEN SET synchronous_commit = on; END IF; END $$");
    pipeline_send(pipeline, "SET application_name = '%s'", server ? SERVER_NAME : COMMAND_NAME);
    pipeline_send(pipeline, "SET lock_timeout = %u", patience_ms > 0 ? patience_ms : 1);
    pipeline_send(pipeline, "SET idle_in_transaction_session_timeout = '%d s'",
                  server ? SERVER_LEASE_S : COMMAND_LEASE_S);
}

/* Sealed rows do not compress, and a vacuum that shortens a table would hold up the writers. */
void setup_tables(struct pipeline *pipeline)
{
    pipeline_send(pipeline, "CREATE TABLE akalias_format (version integer NOT NULL)");
    pipeline_send(pipeline, "INSERT INTO akalias_format VALUES (%d)", STORE_FORMAT);
    for (size_t space = 0; space < SPACE_COUNT; space++) {
        pipeline_send(pipeline,
                      "CREATE TABLE akalias_%s (id bigint PRIMARY KEY, sealed bytea NOT NULL) "
                      "WITH (vacuum_truncate = false)",
                      table_names[space]);
        pipeline_send(pipeline, "ALTER TABLE akalias_%s ALTER sealed SET STORAGE EXTERNAL",
                      table_names[space]);
    }
}

/* PostgreSQL's own timeout misses a client that stops in the middle of a pipeline. */
void setup_evict_frozen_writer(struct pipeline *pipeline)
{
    pipeline_send(
        pipeline,
        "SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid) "
        "WHERE relation = 'akalias_format'::regclass AND datname = current_database() "
        "AND mode = 'ExclusiveLock' AND granted AND wait_event_type = 'Client' "
        "AND now() - state_change > interval '1 s' * CASE application_name "
        "WHEN '" SERVER_NAME "' THEN %d WHEN '" COMMAND_NAME "' THEN %d END",
        SERVER_LEASE_S, COMMAND_LEASE_S);
}
