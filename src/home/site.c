#include "home/site.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "aka/suci_key.h"
#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"
#include "scheme/pool.h"

/* In the order in which they are made: a directory with the last one is complete. */
enum made_file { MADE_KEY, MADE_SECRET, MADE_DATABASE, MADE_CONFIG, MADE_COUNT };

static bool make_directories(const char *path, struct error *error)
{
    char *partial = format_text("%s", path);
    for (char *slash = strchr(partial, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (slash[1] != '\0')
            mkdir(partial, 0777);
        *slash = '/';
    }
    free(partial);
    return mkdir(path, 0700) == 0 || errno == EEXIST ||
           FAIL(error, "cannot make %s: %s", path, strerror(errno));
}

struct imsi site_default_pool(struct plmn plmn)
{
    const struct imsi_text home = plmn_format(plmn);
    return (struct imsi){imsi_parse(home.text, strlen(home.text)).packed << 4 | 9};
}

bool site_check_pool(struct plmn plmn, struct imsi pool, struct error *error)
{
    const struct imsi_text home = plmn_format(plmn);
    if (imsi_length(pool) < POOL_MIN_DIGITS || imsi_length(pool) > POOL_MAX_DIGITS)
        return FAIL(error, "the pool is a prefix of %d to %d digits", POOL_MIN_DIGITS,
                    POOL_MAX_DIGITS);
    return imsi_starts_with(pool, imsi_parse(home.text, strlen(home.text))) ||
           FAIL(error, "the pool must start with the PLMN, %s, or no network would route it here",
                home.text);
}

static bool make_database(const char *directory, struct imsi pool, struct error *error)
{
    struct store *store = store_open(directory, 0, error);
    if (!store)
        return false;
    struct state *state = &store->state;
    state->site = (struct site){.pool = pool, .last_sweep = clock_now()};
    system_random(state->site.k_group, sizeof state->site.k_group);
    for (enum suci_profile profile = SUCI_PROFILE_A; profile <= SUCI_PROFILE_B; profile++) {
        struct suci_key key;
        suci_key_generate(&key, profile);
        state_put_text(state, TEXT_SUCI_KEY, profile, (struct span){(uint8_t *)&key, sizeof key});
        wipe(&key, sizeof key);
    }
    const bool ok = store_create(store, error);
    store_close(store);
    return ok;
}

static bool make_files(const char *directory, char *const paths[MADE_COUNT], struct plmn plmn,
                       struct imsi pool, struct error *error)
{
    struct buffer secret = {0};
    struct buffer config = {0};
    uint8_t random[16];
    system_random(random, sizeof random);
    write_format(&secret, "%s\n", hex_of(random, sizeof random).text);
    config_write_template(&config, plmn);
    bool ok = master_key_create(paths[MADE_KEY], error);
    const bool ours = ok; /* otherwise another init got there first */
    ok = ok && file_write(paths[MADE_SECRET], buffer_span(&secret), DRAFT_KEEP_EXISTING, error) &&
         make_database(directory, pool, error) &&
         file_write(paths[MADE_CONFIG], buffer_span(&config), DRAFT_KEEP_EXISTING, error);
    for (size_t i = 0; ours && !ok && i < MADE_CONFIG; i++)
        unlink(paths[i]);
    buffer_free(&secret);
    buffer_free(&config);
    return ok;
}

bool site_create(const char *directory, struct plmn plmn, struct imsi pool, struct error *error)
{
    static const char *const names[MADE_COUNT] = {MASTER_KEY_FILE, RADIUS_SECRET_FILE,
                                                  DATABASE_FILE, CONFIG_FILE};
    char *paths[MADE_COUNT];
    bool ok = site_check_pool(plmn, pool, error) && make_directories(directory, error);
    for (size_t i = 0; i < MADE_COUNT; i++) {
        paths[i] = format_text("%s/%s", directory, names[i]);
        if (ok && file_exists(paths[i]))
            ok = FAIL(error, "%s already exists, and init overwrites nothing", paths[i]);
    }
    ok = ok && make_files(directory, paths, plmn, pool, error);
    for (size_t i = 0; i < MADE_COUNT; i++)
        free(paths[i]);
    return ok;
}

bool site_open(struct open_site *site, const char *directory, unsigned patience_ms,
               struct error *error)
{
    *site = (struct open_site){0};
    if (!config_load(&site->config, directory, error))
        return false;
    site->store = store_open(directory, patience_ms, error);
    if (!site->store)
        return false;
    home_open(&site->home, &site->config, &site->store->state, &site->rng);
    site->home.context.now = clock_now();
    return true;
}

void site_close(struct open_site *site)
{
    home_close(&site->home);
    store_close(site->store);
    config_free(&site->config);
    wipe(site, sizeof *site);
}

bool site_begin(struct open_site *site, struct error *error)
{
    const bool ok = store_begin(site->store, error);
    site->home.context.now = clock_now();
    return ok;
}
