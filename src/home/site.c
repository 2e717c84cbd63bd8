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
#include "home/relocate.h"
#include "scheme/pool.h"

enum { PATIENCE_MS = 60000 };

/* In the order in which they are made: a directory with the last one is complete. */
enum made_file { MADE_SECRET, MADE_KEY, MADE_DATABASE, MADE_CONFIG, MADE_COUNT };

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

static bool make_database(struct store *store, struct imsi pool, struct error *error)
{
    struct state *state = &store->state;
    state->site = (struct site){.pool = pool, .last_sweep = clock_now()};
    system_random(state->site.k_group, sizeof state->site.k_group);
    for (enum suci_profile profile = SUCI_PROFILE_A; profile <= SUCI_PROFILE_B; profile++) {
        struct suci_key key;
        suci_key_generate(&key, profile);
        state_put_text(state, TEXT_SUCI_KEY, profile, (struct span){(uint8_t *)&key, sizeof key});
        wipe(&key, sizeof key);
    }
    return store_create(store, error);
}

static bool join_database(struct store *store, struct site_plan *plan, struct error *error)
{
    if (!store_refresh(store, error))
        return false;
    plan->pool = store->state.site.pool;
    return site_check_pool(plan->plmn, plan->pool, error) ||
           FAIL(error,
                "the site's pool is %s, so it is not that of the network %s; give its --plmn",
                imsi_format(plan->pool).text, plmn_format(plan->plmn).text);
}

static bool reach_database(const char *directory, struct site_plan *plan, struct error *error)
{
    struct store *store = store_open(directory, plan->database, PATIENCE_MS, error);
    const bool ok = store && (plan->join ? join_database(store, plan, error)
                                         : make_database(store, plan->pool, error));
    store_close(store);
    return ok;
}

/* With a credential, the directory gets no key. */
static bool make_key(const char *path, const struct site_plan *plan, struct error *error)
{
    char *credential = master_key_credential();
    const bool has_credential = credential != NULL;
    struct master_key key;
    free(credential);
    if (has_credential)
        return !plan->key_path ||
               FAIL(error, "the master key is a credential, so no other can be given");
    if (!plan->key_path)
        return plan->join ? FAIL(error, "joining needs the site's key: give --master-key")
                          : master_key_create(path, error);
    const bool ok = master_key_read(&key, plan->key_path, error) &&
                    master_key_write(&key, path, DRAFT_KEEP_EXISTING, error);
    wipe(&key, sizeof key);
    return ok;
}

static bool make_files(const char *directory, char *const paths[MADE_COUNT], struct site_plan *plan,
                       struct error *error)
{
    struct buffer secret = {0};
    struct buffer template = {0};
    struct buffer config = {0};
    uint8_t random[16];
    system_random(random, sizeof random);
    write_format(&secret, "%s\n", hex_of(random, sizeof random).text);
    config_write_template(&template, plan->plmn);
    write_format(&template, "%s", *plan->database ? "\n" : "");
    write_with_database(&config, (const char *)template.data, plan->database);
    /* If this fails, another init got there first. */
    const bool ours =
        file_write(paths[MADE_SECRET], buffer_span(&secret), DRAFT_KEEP_EXISTING, error);
    const bool ok =
        ours && make_key(paths[MADE_KEY], plan, error) && reach_database(directory, plan, error) &&
        file_write(paths[MADE_CONFIG], buffer_span(&config), DRAFT_KEEP_EXISTING, error);
    for (size_t i = 0; ours && !ok && i < MADE_CONFIG; i++)
        unlink(paths[i]);
    buffer_free(&secret);
    buffer_free(&template);
    buffer_free(&config);
    return ok;
}

bool site_make(const char *directory, struct site_plan *plan, struct error *error)
{
    static const char *const names[MADE_COUNT] = {RADIUS_SECRET_FILE, MASTER_KEY_FILE,
                                                  DATABASE_FILE, CONFIG_FILE};
    char *paths[MADE_COUNT];
    bool ok = site_check_pool(plan->plmn, plan->pool, error) && make_directories(directory, error);
    for (size_t i = 0; i < MADE_COUNT; i++) {
        paths[i] = format_text("%s/%s", directory, names[i]);
        if (ok && file_exists(paths[i]))
            ok = FAIL(error, "%s already exists, and init overwrites nothing", paths[i]);
    }
    ok = ok && make_files(directory, paths, plan, error);
    for (size_t i = 0; i < MADE_COUNT; i++)
        free(paths[i]);
    return ok;
}

bool site_create(const char *directory, struct plmn plmn, struct imsi pool, struct error *error)
{
    return site_make(directory, &(struct site_plan){.plmn = plmn, .pool = pool, .database = ""},
                     error);
}

bool site_open(struct open_site *site, const char *directory, unsigned patience_ms,
               struct error *error)
{
    *site = (struct open_site){0};
    if (!config_load(&site->config, directory, error))
        return false;
    site->store = store_open(directory, site->config.database, patience_ms, error);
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
