#include "store/master.h"

#include "base/secret.h"
#include "base/text.h"
#include "base/textfile.h"
#include "store/owner.h"

enum { FILE_LIMIT = 1024 };

static const char label[] = "akalias-master-key-1:";

bool master_key_write(const struct master_key *key, const char *path, enum draft_mode mode,
                      struct error *error)
{
    struct buffer text = {0};
    struct hex_text hex = hex_of(key->sealing.b, sizeof key->sealing.b);
    write_span(&text, span_of_text(label));
    write_span(&text, span_of_text(hex.text));
    write_be(&text, 1, '\n');
    const bool ok = file_write_for_owner(path, buffer_span(&text), mode, error);
    wipe(&hex, sizeof hex);
    buffer_free(&text);
    return ok;
}

bool master_key_create(const char *path, struct error *error)
{
    struct master_key key;
    system_random(key.sealing.b, sizeof key.sealing.b);
    const bool ok = master_key_write(&key, path, DRAFT_KEEP_EXISTING, error);
    wipe(&key, sizeof key);
    return ok;
}

static bool parse(struct master_key *key, char *text)
{
    text += strspn(text, " \t\n");
    text[strcspn(text, "\t\n")] = '\0';
    return strncmp(text, label, strlen(label)) == 0 &&
           hex_parse(key->sealing.b, sizeof key->sealing.b, text + strlen(label)) ==
               sizeof key->sealing.b;
}

bool master_key_read(struct master_key *key, const char *path, struct error *error)
{
    struct buffer text = {0};
    bool ok = textfile_read(&text, path, FILE_LIMIT, error);
    if (ok && !parse(key, (char *)text.data))
        ok = FAIL(error, "%s is not a master key, which is '%s' and 64 hex digits", path, label);
    buffer_free(&text);
    return ok;
}
