#include "store/postgres/url.h"

#include <libpq-fe.h>

#include "base/buffer.h"

/* Empty if it is not there. */
static const char *value_of(const PQconninfoOption *options, const char *keyword)
{
    for (const PQconninfoOption *option = options; option && option->keyword; option++)
        if (strcmp(option->keyword, keyword) == 0 && option->val)
            return option->val;
    return "";
}

/*
 * NULL if it is malformed. A bare '@' or '/' in a password would turn its rest into a host, and
 * with no host behind it, it would be taken for a port.
 */
static PQconninfoOption *parse(const char *url)
{
    const char *rest = strstr(url, "://");
    if (!rest)
        return NULL;
    rest += strlen("://");
    rest += strcspn(rest, "@/");
    PQconninfoOption *options = *rest && strchr(rest + 1, '@') ? NULL : PQconninfoParse(url, NULL);
    const char *ports = value_of(options, "port");
    if (ports[strspn(ports, "0123456789,")] == '\0')
        return options;
    PQconninfoFree(options);
    return NULL;
}

bool url_check(const char *url, struct error *error)
{
    PQconninfoOption *options = parse(url);
    const bool ok = options != NULL;
    PQconninfoFree(options);
    return ok ||
           FAIL(error, "the database's URL is malformed or has an unknown parameter; its form "
                       "is postgresql://USER:PASSWORD@HOST:PORT,HOST:PORT/NAME, with %%40, "
                       "%%2F and %%25 for any '@', '/' and '%%' inside a part");
}

static void put_option(struct buffer *out, const PQconninfoOption *options, const char *keyword,
                       const char *before)
{
    const char *value = value_of(options, keyword);
    if (value[strspn(value, ",")])
        write_format(out, " %s%.100s", before, value);
}

char *url_describe(const char *url)
{
    PQconninfoOption *options = parse(url);
    struct buffer name = {0};
    write_format(&name, "the PostgreSQL database");
    put_option(&name, options, "dbname", "");
    put_option(&name, options, "host", "at ");
    put_option(&name, options, "port", "port ");
    PQconninfoFree(options);
    return (char *)name.data;
}
