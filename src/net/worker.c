#include "net/worker.h"

#include <sys/timerfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "home/prefetch.h"
#include "net/limiter.h"

/* A batch ends after this long, so that slow jobs do not hold back the answers before them. */
enum { BATCH_BUDGET_US = 10000, RETRY_LIMIT_US = 1000000, STALLED_AFTER_US = 5000000 };
enum { QUICK_COMMIT_US = 2000, EARLY_HAND_OVER = 256 };

struct queue {
    struct job *first;
    struct job *last;
};

struct worker {
    struct open_site *site;
    uv_thread_t thread;
    uv_async_t finished_signal;
    uv_prepare_t hand_over;
    uv_check_t after_reading;
    /* libuv's timers count whole milliseconds from their start, which would give that start away.
     */
    int delay_fd;
    uv_poll_t delay_timer;
    unsigned open_handles;

    /* The loop's. */
    struct queue gathered;
    size_t gathered_count; /* while there are any */
    struct queue delayed;
    size_t backlog;
    uint64_t collected_us; /* when the last job to come back had been submitted */
    void (*action)(void *context);
    void *action_context;

    /* Under the mutex. */
    uv_mutex_t mutex;
    uv_cond_t wake;
    struct queue waiting;
    struct queue finished;
    bool closing;
    enum { GOING, ASKED_TO_STAND, STANDING } pace;
    uint64_t busy_since_us; /* 0 between batches */
    struct worker_report published;

    /* The thread's, or the loop's while the thread has no job. */
    struct worker_report report;
    uint64_t last_commit_us;
    uint64_t retry_at_us;
    const struct job *running;
    struct limiter searches;
};

static void push(struct queue *queue, struct job *job)
{
    job->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = job;
    queue->last = job;
}

static struct job *pop(struct queue *queue)
{
    struct job *job = queue->first;
    queue->first = job->next;
    return job;
}

static void move_all(struct queue *to, struct queue *from)
{
    if (!from->first)
        return;
    *(to->first ? &to->last->next : &to->first) = from->first;
    to->last = from->last;
    from->first = NULL;
}

/* A store that takes long to fail is left alone for as long, so that peers hear of it promptly. */
static void note_failure(struct worker *worker, const struct error *error, uint64_t began_us)
{
    const uint64_t now_us = clock_monotonic_us();
    const uint64_t took_us = now_us - began_us;
    worker->retry_at_us = now_us + (took_us < RETRY_LIMIT_US ? took_us : RETRY_LIMIT_US);
    if (worker->report.store_works)
        log_event(LOG_ERROR, "requests get a transient error until the store works again: %s",
                  error->text);
    worker->report.store_works = false;
    worker->report.failures++;
}

static bool may_search(void *gate, size_t candidates)
{
    static const struct ip_address local;
    struct worker *worker = gate;
    const struct config *config = &worker->site->config;
    const struct ip_address *from = worker->running->from ? worker->running->from : &local;
    const uint64_t rate = (uint64_t)config->searches_per_second * config->policy.bucket_size;
    const uint64_t searches = (rate + candidates - 1) / candidates;
    if (searches > UINT32_MAX ||
        limiter_admit(&worker->searches, from, (uint32_t)searches, clock_monotonic_us()))
        return true;
    log_event(LOG_WARNING, "%s sends more tokens than aliases.searches_per_second allows",
              worker->running->from ? ip_format(from).text : "hostapd");
    return false;
}

static void run_group(struct worker *worker, struct queue *todo, struct queue *batch)
{
    struct home *home = &worker->site->home;
    struct imsi identities[PREFETCH_GROUP] = {{0}};
    size_t count = 0;
    for (const struct job *job = todo->first; job && count < PREFETCH_GROUP; job = job->next)
        identities[count++] = job->about;
    home_prefetch(home->context.state, identities);
    while (count-- > 0) {
        struct job *job = pop(todo);
        worker->running = job;
        job->run(job, home);
        push(batch, job);
    }
}

/* In a transaction, which it commits. Moves as many jobs from `todo` to `batch` as it runs. */
static bool run_and_commit(struct worker *worker, struct queue *todo, struct queue *batch,
                           uint64_t began_us)
{
    struct open_site *site = worker->site;
    struct error error;
    const uint64_t deadline_us = clock_monotonic_us() + BATCH_BUDGET_US;
    do
        run_group(worker, todo, batch);
    while (todo->first && clock_monotonic_us() < deadline_us);
    const struct state *state = site->home.context.state;
    const bool changed = state->changes.size > 0 || state->ledger.size > 0;
    const uint64_t committing_us = clock_monotonic_us();
    if (!store_commit(site->store, &error)) {
        note_failure(worker, &error, began_us);
        return false;
    }
    if (changed) {
        worker->last_commit_us = clock_monotonic_us() - committing_us;
        durations_add(&worker->report.commits, worker->last_commit_us);
    }
    worker->report.tallies = site->home.context.tallies;
    worker->report.census = census_take(state);
    if (!worker->report.store_works)
        log_event(LOG_INFO, "the store works again");
    worker->report.store_works = true;
    return true;
}

static bool run_batch(struct worker *worker, struct queue *todo, struct queue *batch)
{
    struct error error;
    const uint64_t began_us = clock_monotonic_us();
    const bool resting = began_us < worker->retry_at_us;
    if (!resting && site_begin(worker->site, &error))
        return run_and_commit(worker, todo, batch, began_us);
    if (!resting)
        note_failure(worker, &error, began_us);
    move_all(batch, todo);
    return false;
}

/* Under the mutex. */
static void hand_back(struct worker *worker, struct queue *batch, bool stored)
{
    for (struct job *job = batch->first; !stored && job; job = job->next)
        job->stored = false;
    worker->published = worker->report;
    move_all(&worker->finished, batch);
}

static void work(void *argument)
{
    struct worker *worker = argument;
    struct queue todo = {0};
    uv_mutex_lock(&worker->mutex);
    while (!worker->closing) {
        move_all(&todo, &worker->waiting);
        if (worker->pace == ASKED_TO_STAND) {
            worker->pace = STANDING;
            uv_async_send(&worker->finished_signal);
        }
        if (!todo.first || worker->pace == STANDING) {
            uv_cond_wait(&worker->wake, &worker->mutex);
            continue;
        }
        worker->busy_since_us = clock_monotonic_us();
        uv_mutex_unlock(&worker->mutex);
        struct queue batch = {0};
        const bool stored = run_batch(worker, &todo, &batch);
        uv_mutex_lock(&worker->mutex);
        worker->busy_since_us = 0;
        hand_back(worker, &batch, stored);
        uv_async_send(&worker->finished_signal);
    }
    uv_mutex_unlock(&worker->mutex);
}

/* Just before the loop sleeps, so that all that it has read goes into one batch. */
static void hand_over(uv_prepare_t *handle)
{
    struct worker *worker = handle->data;
    if (!worker->gathered.first)
        return;
    uv_mutex_lock(&worker->mutex);
    move_all(&worker->waiting, &worker->gathered);
    uv_mutex_unlock(&worker->mutex);
    uv_cond_signal(&worker->wake);
}

static void complete(struct worker *worker, struct job *job, uint64_t now_us)
{
    job->took_us = now_us - job->submitted_us;
    worker->backlog--;
    job->done(job, job->stored);
}

/* Every job waits equally long, so they fall due in order. */
static void release_delayed(uv_poll_t *timer, int status, int events)
{
    struct worker *worker = timer->data;
    const uint64_t delay_us = UINT64_C(1000) * worker->site->config.token_delay_ms;
    const uint64_t now_us = clock_monotonic_us();
    (void)status, (void)events;
    while (worker->delayed.first && worker->delayed.first->submitted_us + delay_us <= now_us)
        complete(worker, pop(&worker->delayed), now_us);
    /* Setting it also quiets it, and 0 stops it. */
    const uint64_t due_us =
        worker->delayed.first ? worker->delayed.first->submitted_us + delay_us : 0;
    const struct itimerspec due = {
        .it_value = {(time_t)(due_us / 1000000), (long)(due_us % 1000000) * 1000}};
    timerfd_settime(worker->delay_fd, TFD_TIMER_ABSTIME, &due, NULL);
}

static void set_pace(struct worker *worker, bool going)
{
    uv_mutex_lock(&worker->mutex);
    worker->pace = going ? GOING : ASKED_TO_STAND;
    uv_mutex_unlock(&worker->mutex);
    uv_cond_signal(&worker->wake);
}

static void collect(uv_async_t *handle)
{
    struct worker *worker = handle->data;
    struct queue finished = {0};
    const bool timer_is_set = worker->delayed.first != NULL;
    uv_mutex_lock(&worker->mutex);
    move_all(&finished, &worker->finished);
    const bool standing = worker->pace == STANDING;
    uv_mutex_unlock(&worker->mutex);
    const uint64_t now_us = clock_monotonic_us();
    while (finished.first) {
        struct job *job = pop(&finished);
        worker->collected_us = job->submitted_us;
        if (job->delayed)
            push(&worker->delayed, job);
        else
            complete(worker, job, now_us);
    }
    if (worker->delayed.first && !timer_is_set)
        release_delayed(&worker->delay_timer, 0, 0);
    if (standing) {
        worker->action(worker->action_context);
        worker->backlog--;
        set_pace(worker, true);
    }
}

/*
 * Waking the thread and then the loop adds a third to a lone request. So if the thread has nothing
 * else, and the store is at hand and has been quick, the loop does the thread's work itself.
 */
static void run_lone_request(uv_check_t *handle)
{
    struct worker *worker = handle->data;
    struct queue batch = {0};
    if (worker->backlog != 1 || !worker->gathered.first || !worker->gathered.first->about.packed ||
        !worker->report.store_works || worker->last_commit_us > QUICK_COMMIT_US ||
        !store_begin_at_once(worker->site->store))
        return;
    worker->site->home.context.now = clock_now();
    const bool stored = run_and_commit(worker, &worker->gathered, &batch, clock_monotonic_us());
    uv_mutex_lock(&worker->mutex);
    hand_back(worker, &batch, stored);
    uv_mutex_unlock(&worker->mutex);
    collect(&worker->finished_signal);
}

struct worker *worker_start(uv_loop_t *loop, struct open_site *site)
{
    struct worker *worker = allocate(1, sizeof *worker);
    worker->site = site;
    worker->published = worker->report = (struct worker_report){
        .store_works = true, .census = census_take(site->home.context.state)};
    site->home.context.may_search = may_search;
    site->home.context.gate = worker;
    scheme_derive_keys_early(site->home.context.state);
    uv_mutex_init(&worker->mutex);
    uv_cond_init(&worker->wake);
    uv_async_init(loop, &worker->finished_signal, collect);
    uv_prepare_init(loop, &worker->hand_over);
    worker->delay_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    or_abort(uv_poll_init(loop, &worker->delay_timer, worker->delay_fd) == 0 ? worker : NULL);
    uv_poll_start(&worker->delay_timer, UV_READABLE, release_delayed);
    worker->finished_signal.data = worker->hand_over.data = worker->delay_timer.data = worker;
    uv_prepare_start(&worker->hand_over, hand_over);
    uv_check_init(loop, &worker->after_reading);
    worker->after_reading.data = worker;
    uv_check_start(&worker->after_reading, run_lone_request);
    or_abort(uv_thread_create(&worker->thread, work, worker) == 0 ? worker : NULL);
    return worker;
}

void worker_submit(struct worker *worker, struct job *job)
{
    job->submitted_us = clock_monotonic_us();
    job->delayed = false;
    job->stored = true;
    worker->backlog++;
    worker->gathered_count = worker->gathered.first ? worker->gathered_count + 1 : 1;
    push(&worker->gathered, job);
    /* Or the thread would idle while the loop reads a peer's whole window. */
    if (worker->gathered_count == EARLY_HAND_OVER)
        hand_over(&worker->hand_over);
}

size_t worker_backlog(const struct worker *worker)
{
    return worker->backlog;
}

struct worker_report worker_report(struct worker *worker)
{
    uv_mutex_lock(&worker->mutex);
    struct worker_report report = worker->published;
    if (worker->busy_since_us && clock_monotonic_us() - worker->busy_since_us > STALLED_AFTER_US)
        report.store_works = false;
    uv_mutex_unlock(&worker->mutex);
    return report;
}

void worker_interrupt(struct worker *worker, void (*action)(void *context), void *context)
{
    worker->action = action;
    worker->action_context = context;
    worker->backlog++;
    set_pace(worker, false);
}

/* Jobs come back in the order in which they were submitted. */
bool worker_has_finished(const struct worker *worker, uint64_t submitted_us)
{
    return worker->collected_us > submitted_us &&
           (!worker->delayed.first || worker->delayed.first->submitted_us > submitted_us);
}

static void free_when_closed(uv_handle_t *handle)
{
    struct worker *worker = handle->data;
    if (--worker->open_handles == 0)
        free(worker);
}

void worker_close(struct worker *worker)
{
    uv_handle_t *const handles[] = {
        (uv_handle_t *)&worker->finished_signal, (uv_handle_t *)&worker->hand_over,
        (uv_handle_t *)&worker->after_reading, (uv_handle_t *)&worker->delay_timer};
    uv_mutex_lock(&worker->mutex);
    worker->closing = true;
    uv_cond_signal(&worker->wake);
    uv_mutex_unlock(&worker->mutex);
    uv_thread_join(&worker->thread);
    worker->site->home.context.may_search = NULL;
    limiter_free(&worker->searches);
    uv_cond_destroy(&worker->wake);
    uv_mutex_destroy(&worker->mutex);
    worker->open_handles = COUNT_OF(handles);
    for (size_t i = 0; i < COUNT_OF(handles); i++)
        uv_close(handles[i], free_when_closed);
    close(worker->delay_fd);
}
