#include "home/relocate.h"

#include "base/memory.h"
#include "base/text.h"
#include "config/config.h"
#include "store/owner.h"

enum { FILE_LIMIT = 16 << 20 };

static const char *next_line(const char *text)
{
    text += strcspn(text, "\n");
    return text + (*text == '\n');
}

void write_with_database(struct buffer *out, const char *text, const char *database)
{
    bool replacing = false;
    for (; *text; text = next_line(text)) {
        replacing = text_after(text, "database:") || (replacing && *text == ' ');
        if (!replacing)
            write_bytes(out, text, (size_t)(next_line(text) - text));
    }
    if (!*database)
        return;
    if (out->size > 0 && out->data[out->size - 1] != '\n')
        write_be(out, 1, '\n');
    write_format(out, "database: '");
    for (; *database; database++)
        write_format(out, "%s%c", *database == '\'' ? "'" : "", *database);
    write_format(out, "'\n");
}

static bool names_database(const char *directory, const char *database)
{
    struct config config = {0};
    struct error ignored;
    const bool ok =
        config_load(&config, directory, &ignored) && strcmp(config.database, database) == 0;
    config_free(&config);
    return ok;
}

bool config_file_set_database(const char *directory, const char *database, struct error *error)
{
    char *path = format_text("%s/" CONFIG_FILE, directory);
    struct buffer old = {0};
    struct buffer new = {0};
    bool ok = file_read(&old, path, FILE_LIMIT, error);
    if (ok)
        write_with_database(&new, (const char *)old.data, database);
    ok = ok && file_write_for_owner(path, buffer_span(&new), DRAFT_REPLACE, error);
    if (ok && !names_database(directory, database))
        ok = file_write_for_owner(path, buffer_span(&old), DRAFT_REPLACE, error) &&
             FAIL(error, "%s is not written one setting a line", path);
    buffer_free(&old);
    buffer_free(&new);
    free(path);
    return ok;
}
