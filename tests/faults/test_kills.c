/* The real server is killed at random moments, while every phone attaches again and again. */
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "net/s6a/client.h"
#include "witness.h"

enum { PHONES = 256, MAX_ANSWERS_BEFORE_AIMING = 600, MAX_FUSE_US = 3000, KILLS_PER_SITE = 100 };

/* Sweeps come often, so that kills hit them too. */
static const char settings[] =
    "aliases: {sweep_interval: 1s, draws_per_day: 100000, token_delay: 1ms}\n"
    "s6a: {listen: '127.0.0.1:0', sctp: false}\n"
    "sbi: {listen: off}\n"
    "radius: {listen: off}\n";

struct server {
    pid_t pid;
    FILE *output;
    unsigned fuse_us;
};

struct run {
    char *directory;
    struct witness witness;
    struct rng rng;
    unsigned startup_us;
    uint64_t answers;
    unsigned early_kills;
};

static struct server start(const struct run *run)
{
    struct server server = {0};
    char *const arguments[] = {or_abort(getenv("AKALIAS")), "-C", run->directory, "serve", NULL};
    posix_spawn_file_actions_t actions;
    int ends[2];
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    assert_int_equal(posix_spawn(&server.pid, arguments[0], &actions, NULL, arguments, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    server.output = or_abort(fdopen(ends[0], "r"));
    return server;
}

static uint16_t wait_until_ready(const struct server *server)
{
    char line[1024] = "";
    uint16_t port = 0;
    while (fgets(line, sizeof line, server->output)) {
        const char *number = strstr(line, " port ");
        if (number)
            port = (uint16_t)strtoul(number + strlen(" port "), NULL, 10);
        if (strcmp(line, "ready\n") == 0)
            return port;
    }
    fail_msg("the server did not start: %s", line);
    return 0;
}

static void *burn_fuse(void *argument)
{
    const struct server *server = argument;
    clock_sleep_us(server->fuse_us);
    kill(server->pid, SIGKILL);
    return NULL;
}

/* It must have died of the kill, and of nothing before it. */
static void bury(const struct server *server)
{
    char line[1024];
    int status = 0;
    while (fgets(line, sizeof line, server->output))
        if (!strstr(line, " info: ") && !strstr(line, " warning: ") && strcmp(line, "ready\n") != 0)
            print_error("%s", line);
    fclose(server->output);
    assert_int_equal(waitpid(server->pid, &status, 0), server->pid);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static void ask(struct run *run, struct s6a_client *client, uint32_t index)
{
    const struct auth_request request = phone_request(&run->witness.phones[index]);
    mme_write_authentication(&client->out, &client->mme, ++client->last_id * PHONES + index,
                             request.identity, request.has_resync ? &request.resync : NULL);
}

/* False when the connection has ended, or the answer is no vector. */
static bool take_answer(struct run *run, struct s6a_client *client, bool *refused)
{
    struct diameter_message answer;
    struct eps_vector vector;
    struct error ended;
    if (!s6a_next_answer(client, &answer, &ended))
        return false;
    *refused = !mme_read_vector(&vector, &answer);
    if (*refused)
        return false;
    const uint32_t index = answer.hop_by_hop % PHONES;
    witness_answer(&run->witness, &run->witness.phones[index], &vector.challenge, &vector.xres);
    run->answers++;
    ask(run, client, index);
    return true;
}

static void kill_under_load(struct run *run)
{
    const uint64_t began_us = clock_monotonic_us();
    struct server server = start(run);
    const struct endpoint endpoint = {.host = "127.0.0.1", .port = wait_until_ready(&server)};
    struct s6a_client client;
    struct error error = {""};
    struct plmn plmn;
    pthread_t killer;
    bool refused = false;
    run->startup_us = (unsigned)(clock_monotonic_us() - began_us);
    server.fuse_us = (unsigned)rng_below(&run->rng, MAX_FUSE_US);
    plmn_parse(&plmn, "00101");

    bool served = s6a_connect(&client, &endpoint, TRANSPORT_TCP, "mme.test", plmn, &error);
    for (uint32_t index = 0; index < PHONES; index++)
        ask(run, &client, index);
    for (uint64_t left = rng_below(&run->rng, MAX_ANSWERS_BEFORE_AIMING); served && left; left--)
        served = take_answer(run, &client, &refused);
    or_abort(pthread_create(&killer, NULL, burn_fuse, &server) == 0 ? &server : NULL);
    while (served && take_answer(run, &client, &refused))
        continue;
    pthread_join(killer, NULL);
    s6a_disconnect(&client);
    bury(&server);
    assert_true(served && !refused);
}

/* While it recovers from the last kill. */
static void kill_in_starting(struct run *run)
{
    struct server server = start(run);
    server.fuse_us = run->startup_us / 64 * (unsigned)rng_below(&run->rng, 80);
    burn_fuse(&server);
    bury(&server);
    run->early_kills++;
}

static void provision(struct run *run)
{
    struct open_site *site = allocate(1, sizeof *site);
    run->directory = scratch_site();
    char *path = format_text("%s/" CONFIG_FILE, run->directory);
    assert_works(file_write(path, span_of_text(settings), DRAFT_REPLACE, error));
    assert_works(site_open(site, run->directory, 0, error) && site_begin(site, error));
    rng_seed(&site->rng, rng_below(&run->rng, UINT64_MAX));
    witness_enrol(&run->witness, &site->home, PHONES);
    assert_works(store_commit(site->store, error));
    site_close(site);
    free(site);
    free(path);
}

TEST(kills_at_random_moments)
{
    const unsigned kills = scaled(200, 40);
    struct run run = {0};
    size_t aliases = 0;
    rng_seed(&run.rng, fault_seed());
    for (unsigned done = 0; done < kills;) {
        provision(&run);
        do {
            (done % 8 == 7 ? kill_in_starting : kill_under_load)(&run);
            assert_kept(&run.witness, 0);
        } while (++done < kills && done % KILLS_PER_SITE != 0);
        assert_kept(&run.witness, witness_audit(&run.witness, run.directory));
        aliases += run.witness.sighting_count;
        witness_free(&run.witness);
        scratch_remove(run.directory);
    }
    print_message("%u kills, %u of them in starting; %ju answers, with %zu aliases\n", kills,
                  run.early_kills, (uintmax_t)run.answers, aliases);
}

/* The control, and a limit: SQLite cannot tell that a log is missing. */
TEST(a_log_that_is_removed_after_a_kill_is_caught)
{
    struct run run = {0};
    rng_seed(&run.rng, fault_seed());
    provision(&run);
    char *log = format_text("%s/" DATABASE_FILE "-wal", run.directory);
    for (unsigned tries = 0; tries < 20 && !(run.witness.broken & SQN_REPEATED); tries++) {
        kill_under_load(&run);
        unlink(log);
    }
    assert_true(run.witness.broken & SQN_REPEATED);
    free(log);
    witness_free(&run.witness);
    scratch_remove(run.directory);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kills_at_random_moments),
        cmocka_unit_test(a_log_that_is_removed_after_a_kill_is_caught),
    };
    signal(SIGPIPE, SIG_IGN);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
