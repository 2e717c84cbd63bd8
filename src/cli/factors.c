#include "cli/factors.h"

#include <errno.h>
#include <signal.h>
#include <termios.h>
#include <unistd.h>

#include "base/secret.h"

/* A terminal gives no longer line. */
enum { LINE_LIMIT = 4096 };

const struct option_spec factor_options[] = {FACTOR_OPTIONS, {0}};

static const int fatal_signals[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP};
static struct termios usual_terminal;

/* The handler is reset on entry, so the signal then takes its usual course. */
static void restore_and_end(int number)
{
    tcsetattr(STDIN_FILENO, TCSANOW, &usual_terminal);
    raise(number);
}

static bool read_unseen(struct buffer *line, const char *prompt, struct error *error)
{
    const struct sigaction restoring = {.sa_handler = restore_and_end,
                                        .sa_flags = (int)SA_RESETHAND};
    struct sigaction usual_actions[COUNT_OF(fatal_signals)];
    if (tcgetattr(STDIN_FILENO, &usual_terminal) != 0)
        return FAIL(error, "cannot use the terminal: %s", strerror(errno));
    struct termios quiet = usual_terminal;
    quiet.c_lflag = (quiet.c_lflag & ~(tcflag_t)ECHO) | ICANON | ECHONL;
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++)
        sigaction(fatal_signals[i], &restoring, &usual_actions[i]);
    ssize_t got = -1;
    if (tcsetattr(STDIN_FILENO, TCSAFLUSH, &quiet) == 0) {
        fputs(prompt, stderr);
        got = read(STDIN_FILENO, buffer_reserve(line, LINE_LIMIT + 1), LINE_LIMIT);
    }
    const bool ok = got >= 0 || FAIL(error, "cannot read the password: %s", strerror(errno));
    line->size = ok ? (size_t)got : 0;
    tcsetattr(STDIN_FILENO, TCSANOW, &usual_terminal);
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++)
        sigaction(fatal_signals[i], &usual_actions[i], NULL);
    return ok;
}

static bool ask(struct password *password, const char *prompt, struct error *error)
{
    struct buffer line = {0};
    const bool ok =
        read_unseen(&line, prompt, error) && password_parse(password, &line, "the password", error);
    buffer_free(&line);
    return ok;
}

static bool read_named_files(struct invocation *call, struct factors *factors)
{
    const char *password = option_value(call, "password-file");
    const char *reading = option_value(call, "template");
    *factors = (struct factors){0};
    return (!password || factors_read_password(factors, password, &call->error)) &&
           (!reading || factors_read_template(factors, reading, &call->error));
}

/* It asks before the card is locked, since a person may take longer than other users will wait. */
bool gather_factors(struct invocation *call, struct keyring *keyring)
{
    struct factors *factors = &keyring->factors;
    const struct seal_header header = card_file_peek(call->arguments[0]);
    *keyring = (struct keyring){0};
    if (!read_named_files(call, factors))
        return false;
    const bool only_the_password_is_missing = header.kind != SEAL_NONE &&
                                              factors->password.size == 0 &&
                                              (factors->has_template || !header.has_helper);
    return !only_the_password_is_missing || !isatty(STDIN_FILENO) ||
           ask(&factors->password, "Password: ", &call->error);
}

bool gather_new_factors(struct invocation *call, struct factors *factors)
{
    struct error *error = &call->error;
    struct password again = {0};
    if (!read_named_files(call, factors))
        return false;
    if (factors->password.size > 0)
        return true;
    if (!isatty(STDIN_FILENO))
        return FAIL(error, "sealing needs a password, from --password-file or a terminal");
    const bool ok = ask(&factors->password, "New password: ", error) &&
                    ask(&again, "The same again: ", error) &&
                    (secret_equal(again.b, factors->password.b, sizeof again.b) ||
                     FAIL(error, "the two passwords differ"));
    wipe(&again, sizeof again);
    return ok;
}

bool open_named_card(struct invocation *call, struct card_file *file)
{
    struct keyring keyring;
    *file = (struct card_file){.lock = -1};
    const bool ok = gather_factors(call, &keyring) &&
                    card_file_open(file, call->arguments[0], &keyring, &call->error);
    wipe(&keyring, sizeof keyring);
    return ok;
}
