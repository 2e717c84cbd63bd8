#include "store/key_source.h"

#include <pthread.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/secret.h"

static pthread_mutex_t copying = PTHREAD_MUTEX_INITIALIZER;

char *master_key_credential(void)
{
    const char *directory = getenv("CREDENTIALS_DIRECTORY");
    if (!directory || !*directory)
        return NULL;
    char *path = format_text("%s/" MASTER_KEY_FILE, directory);
    if (file_exists(path))
        return path;
    free(path);
    return NULL;
}

bool key_source_open(struct key_source *source, struct master_key *master, const char *directory,
                     struct error *error)
{
    char *credential = master_key_credential();
    *source = (struct key_source){
        .path = credential ? credential : format_text("%s/" MASTER_KEY_FILE, directory),
        .is_credential = credential != NULL};
    return master_key_read(master, source->path, error);
}

void key_source_close(struct key_source *source)
{
    free(source->path);
    wipe(source, sizeof *source);
}

void key_source_copy(struct key_source *source, struct master_key *master,
                     const struct key_source *from, const struct master_key *from_master)
{
    pthread_mutex_lock(&copying);
    *source = *from;
    *master = *from_master;
    pthread_mutex_unlock(&copying);
    source->path = format_text("%s", from->path);
}

static bool try_file(const struct key_source *source, const char *suffix, struct master_key *master,
                     struct vault *vault)
{
    char *path = format_text("%s%s", source->path, suffix);
    struct master_key key;
    struct error ignored;
    const bool fits = master_key_read(&key, path, &ignored) && vault_unlock(vault, &key);
    if (fits) {
        pthread_mutex_lock(&copying);
        *master = key;
        pthread_mutex_unlock(&copying);
    }
    wipe(&key, sizeof key);
    free(path);
    return fits;
}

static bool try_data_key(const struct key_source *source, struct vault *vault)
{
    struct head head;
    struct error ignored;
    vault->key = source->data_key;
    return source->has_data_key && vault_read_head(vault, &head, &ignored);
}

bool key_source_unlock(struct key_source *source, struct master_key *master, struct vault *vault,
                       struct error *error)
{
    /* In this order, since a change removes the next key once it has become the present one. */
    if (!vault_unlock(vault, master) && !try_file(source, NEXT_KEY_SUFFIX, master, vault) &&
        !try_file(source, "", master, vault) && !try_data_key(source, vault))
        return FAIL(error, "%s was sealed under another master.key than %s", vault->name,
                    source->path);
    pthread_mutex_lock(&copying);
    source->data_key = vault->key;
    source->has_data_key = true;
    pthread_mutex_unlock(&copying);
    return true;
}
