#include "provision/suci_key_file.h"

#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include "base/memory.h"
#include "base/textfile.h"
#include "provision/fields.h"

enum { FILE_LIMIT = 1 << 16 };

/* OpenSSL refuses the indentation and empty lines that copying and pasting leave. */
static void tidy_lines(struct buffer *out, const char *text)
{
    while (*(text += strspn(text, " \t\n"))) {
        const size_t length = strcspn(text, "\n");
        size_t kept = length;
        while (text[kept - 1] == ' ' || text[kept - 1] == '\t')
            kept--;
        write_format(out, "%.*s\n", (int)kept, text);
        text += length;
    }
}

static bool take_private_key(struct suci_key *key, const EVP_PKEY *found)
{
    char curve[32];
    size_t size = sizeof key->private_key;
    if (EVP_PKEY_is_a(found, "X25519")) {
        key->profile = SUCI_PROFILE_A;
        return EVP_PKEY_get_raw_private_key(found, key->private_key, &size) == 1;
    }
    BIGNUM *number = NULL;
    key->profile = SUCI_PROFILE_B;
    const bool ok = EVP_PKEY_get_group_name(found, curve, sizeof curve, NULL) == 1 &&
                    strcmp(curve, SN_X9_62_prime256v1) == 0 &&
                    EVP_PKEY_get_bn_param(found, OSSL_PKEY_PARAM_PRIV_KEY, &number) == 1 &&
                    BN_bn2binpad(number, key->private_key, (int)size) > 0;
    BN_clear_free(number);
    return ok;
}

static bool read_pem(struct suci_key *key, const char *text, struct error *error)
{
    const char *label = strstr(text, "PRIVATE KEY-----");
    const char *end = label ? strstr(label, "-----END") : NULL;
    if (!label)
        return FAIL(error, "it holds no private key");
    if (strstr(text, "BEGIN ENCRYPTED") || strstr(text, ",ENCRYPTED"))
        return FAIL(error, "the key is encrypted; `openssl pkey -in FILE` decrypts it");
    const char *next = end ? strstr(end, "-----BEGIN") : NULL;
    if (next && strstr(next, "PRIVATE KEY-----"))
        return FAIL(error, "it holds more than one private key");

    struct buffer tidy = {0};
    char password[] = ""; /* so that OpenSSL never asks for one */
    tidy_lines(&tidy, text);
    BIO *source = or_abort(BIO_new_mem_buf(tidy.data, (int)tidy.size));
    EVP_PKEY *found = PEM_read_bio_PrivateKey(source, NULL, NULL, password);
    const bool ok = (found || FAIL(error, "the PEM is damaged or cut short")) &&
                    (take_private_key(key, found) ||
                     FAIL(error, "the key is neither X25519 nor P-256 (prime256v1)"));
    EVP_PKEY_free(found);
    BIO_free(source);
    ERR_clear_error();
    buffer_free(&tidy);
    return ok;
}

static bool read_hex(struct suci_key *key, char *text, struct error *error)
{
    if (!key->profile)
        return FAIL(error, "it is not PEM; a key in hex needs --profile");
    for (char *c = text; *c; c++)
        if (strchr("\n\t:", *c))
            *c = ' ';
    return hex_from_text(key->private_key, sizeof key->private_key, text + strspn(text, " "),
                         "the key", error);
}

static bool parse(struct suci_key *key, char *text, uint8_t profile, struct error *error)
{
    *key = (struct suci_key){.profile = profile};
    if (text[strspn(text, " \t\n")] == '\0')
        return FAIL(error, "it is empty");
    if (!(strstr(text, "-----BEGIN") ? read_pem(key, text, error) : read_hex(key, text, error)))
        return false;
    if (profile && profile != key->profile)
        return FAIL(error, "the key is of profile %s", suci_profile_name(key));
    return suci_key_complete(key) || FAIL(error, "the key is out of range for its curve");
}

bool suci_key_file_read(struct suci_key *key, const char *path, uint8_t profile,
                        struct error *error)
{
    struct buffer text = {0};
    const bool ok = textfile_read(&text, path, FILE_LIMIT, error) &&
                    (parse(key, (char *)text.data, profile, error) || FAIL_AT(error, "%s", path));
    buffer_free(&text);
    return ok;
}
