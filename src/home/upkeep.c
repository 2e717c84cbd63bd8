#include "home/upkeep.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/log.h"
#include "home/registrations.h"
#include "scheme/pool.h"

enum { ENTRIES_PER_STEP = 16384, REPORT_INTERVAL = 60, DECOYS_TO_WARN = 50 };

static bool clock_went_back(const struct home *home)
{
    return home->sweep_began + home->context.policy.sweep_interval <
           home->context.state->site.last_sweep;
}

static void sweep_entry(void *context, struct map_entry entry)
{
    struct home *home = context;
    const struct lease lease = lease_unpack(entry.value);
    const struct imsi alias = {entry.key};
    if (clock_went_back(home) && lease.held)
        pool_enter_again(&home->context, alias);
    pool_limit_wait(&home->context, alias, lease);
    if (lease.until == 0 || lease.until > home->sweep_began)
        return;
    if (lease.held) {
        pool_end(&home->context, alias);
        home_cancel(home, alias, CANCEL_WITHDRAWN);
    } else {
        state_remove_entry(home->context.state, TABLE_ALIASES, entry.key);
    }
}

bool home_sweep(struct home *home)
{
    struct state *state = home->context.state;
    const struct map *aliases = &state->tables[TABLE_ALIASES];
    const int64_t interval = home->context.policy.sweep_interval;
    if (home->sweep_shard == 0) {
        if (home->context.now / interval == state->site.last_sweep / interval)
            return false;
        home->sweep_began = home->context.now;
        if (clock_went_back(home))
            log_event(LOG_WARNING, "the clock has gone back: the last sweep was at %s",
                      time_format(state->site.last_sweep).text);
    }
    for (size_t seen = 0; home->sweep_shard < MAP_SHARDS; home->sweep_shard++) {
        if (seen > ENTRIES_PER_STEP)
            return true;
        seen += aliases->shards[home->sweep_shard].count;
        map_visit_shard(aliases, home->sweep_shard, sweep_entry, home);
    }
    home->sweep_shard = 0;
    state->site.last_sweep = home->sweep_began;
    state_save_site(state);
    return false;
}

void home_report(struct home *home)
{
    const struct tallies *total = &home->context.tallies;
    const uint64_t requests = total->pool_requests - home->reported.pool_requests;
    const uint64_t decoys = total->decoys - home->reported.decoys;
    const uint64_t refused = total->refused_draws - home->reported.refused_draws;
    const bool guessing = decoys >= DECOYS_TO_WARN && decoys > requests / 4;
    const int64_t elapsed = home->context.now - home->reported_at;
    if (elapsed >= 0 && elapsed < REPORT_INTERVAL)
        return;
    if (guessing)
        log_event(LOG_WARNING,
                  "%" PRIu64 " of %" PRIu64 " requests for aliases got decoys: somebody is "
                  "guessing, unless a backup was just restored",
                  decoys, requests);
    if (refused > 0)
        log_event(LOG_WARNING,
                  "%" PRIu64 " times a card kept its alias, as it had drawn its share for the day "
                  "or the pool was too full (%zu of %" PRIu64 " taken)",
                  refused, home->context.state->tables[TABLE_ALIASES].count,
                  pool_size(home->context.state));
    /* A quiet spell starts no interval, so that trouble is reported as soon as it begins. */
    if (guessing || refused > 0)
        home->reported_at = home->context.now;
    if (guessing || refused > 0 || home->context.now % REPORT_INTERVAL == 0)
        home->reported = *total;
}
