#include "net/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <pthread.h>
#include <stdatomic.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/textfile.h"

enum { PEM_FILE_LIMIT = 1 << 20 };

/* For TLS 1.2, only what RFC 9113 9.2.2 allows: ephemeral keys and AEAD. */
#define CIPHERS "ECDHE+AESGCM:ECDHE+CHACHA20"

static const uint8_t alpn_h2[] = {2, 'h', '2'};

struct tls_context {
    atomic_uint owners;
    pthread_mutex_t mutex;
    SSL_CTX *loaded; /* under the mutex */
};

typedef bool pem_reader(SSL_CTX *into, BIO *pem, const char *path, struct error *error);

static const char *library_reason(void)
{
    const char *reason = ERR_reason_error_string(ERR_peek_last_error());
    return reason ? reason : "no reason given";
}

static int64_t seconds_of(const ASN1_TIME *time)
{
    struct tm parts = {0};
    ASN1_TIME_to_tm(time, &parts);
    return timegm(&parts);
}

static bool check_dates(const X509 *certificate, const char *path, struct error *error)
{
    const int64_t from = seconds_of(X509_get0_notBefore(certificate));
    const int64_t until = seconds_of(X509_get0_notAfter(certificate));
    if (clock_now() < from)
        return FAIL(error, "the certificate in %s is not valid before %s", path,
                    time_format(from).text);
    return clock_now() <= until ||
           FAIL(error, "the certificate in %s expired at %s", path, time_format(until).text);
}

/* Without this, the library would ask at the terminal. */
static int no_password(char *password, int size, int writing, void *was_asked)
{
    (void)writing;
    memset(password, 0, (size_t)size);
    if (was_asked)
        *(bool *)was_asked = true;
    return -1;
}

/* After the last certificate that could be read. */
static bool check_end(size_t count, const char *path, struct error *error)
{
    if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE)
        return FAIL(error, "certificate %zu in %s is damaged", count + 1, path);
    return count > 0 || FAIL(error, "%s holds no certificate in PEM form", path);
}

/* Ours first, and then any that lead to its authority. */
static bool read_chain(SSL_CTX *into, BIO *pem, const char *path, struct error *error)
{
    size_t count = 0;
    for (X509 *next = NULL; (next = PEM_read_bio_X509(pem, NULL, no_password, NULL)); count++) {
        const bool ok =
            (count > 0 || check_dates(next, path, error)) &&
            ((count ? SSL_CTX_add1_chain_cert(into, next) : SSL_CTX_use_certificate(into, next)) ||
             FAIL(error, "the certificate in %s will not do: %s", path, library_reason()));
        X509_free(next);
        if (!ok)
            return false;
    }
    return check_end(count, path, error);
}

static bool read_key(SSL_CTX *into, BIO *pem, const char *path, struct error *error)
{
    bool locked = false;
    EVP_PKEY *key = PEM_read_bio_PrivateKey(pem, NULL, no_password, &locked);
    if (!key)
        return FAIL(error, "%s %s", path,
                    locked ? "is under a passphrase, which akalias cannot ask for"
                           : "holds no private key in PEM form");
    const bool fits = X509_check_private_key(SSL_CTX_get0_certificate(into), key) &&
                      SSL_CTX_use_PrivateKey(into, key);
    EVP_PKEY_free(key);
    return fits || FAIL(error, "the key in %s is not the certificate's", path);
}

static bool read_authorities(SSL_CTX *into, BIO *pem, const char *path, struct error *error)
{
    size_t count = 0;
    bool any_valid = false;
    for (X509 *next = NULL; (next = PEM_read_bio_X509(pem, NULL, no_password, NULL)); count++) {
        any_valid = any_valid || check_dates(next, path, error);
        X509_STORE_add_cert(SSL_CTX_get_cert_store(into), next);
        X509_free(next);
    }
    return check_end(count, path, error) && any_valid;
}

static bool read_file(SSL_CTX *into, const char *directory, const char *name, pem_reader *read,
                      struct error *error)
{
    struct buffer text = {0};
    char *path = *name == '/' || !directory ? format_text("%s", name)
                                            : format_text("%s/%s", directory, name);
    bool ok = textfile_read(&text, path, PEM_FILE_LIMIT, error);
    if (ok) {
        BIO *pem = or_abort(BIO_new_mem_buf(text.data, (int)text.size));
        ok = read(into, pem, path, error);
        BIO_free(pem);
    }
    ERR_clear_error();
    buffer_free(&text);
    free(path);
    return ok;
}

/* A client that offers no protocol at all is not asked, and is taken to know. */
static int choose_http2(SSL *ssl, const uint8_t **chosen, uint8_t *chosen_size,
                        const uint8_t *offered, unsigned size, void *unused)
{
    (void)ssl, (void)unused;
    *chosen = alpn_h2 + 1;
    *chosen_size = alpn_h2[0];
    for (size_t at = 0; at + sizeof alpn_h2 <= size; at += 1U + offered[at])
        if (memcmp(offered + at, alpn_h2, sizeof alpn_h2) == 0)
            return SSL_TLSEXT_ERR_OK;
    return SSL_TLSEXT_ERR_ALERT_FATAL;
}

/* No session is resumed, so every connection shows a certificate that is good now. */
static SSL_CTX *prepare(enum tls_use use)
{
    const bool serves = use == TLS_SERVER || use == TLS_HTTP2_SERVER;
    SSL_CTX *made = or_abort(SSL_CTX_new(serves ? TLS_server_method() : TLS_client_method()));
    SSL_CTX_set_min_proto_version(made, TLS1_2_VERSION);
    SSL_CTX_set_cipher_list(made, CIPHERS);
    SSL_CTX_set_options(made, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_NO_COMPRESSION |
                                  SSL_OP_CLEANSE_PLAINTEXT);
    SSL_CTX_set_session_cache_mode(made, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(made, 0);
    /* An intermediate authority may be named without its root, which would trust more. */
    X509_STORE_set_flags(SSL_CTX_get_cert_store(made), X509_V_FLAG_PARTIAL_CHAIN);
    if (use == TLS_HTTP2_SERVER)
        SSL_CTX_set_alpn_select_cb(made, choose_http2, NULL);
    if (use == TLS_HTTP2_CLIENT)
        SSL_CTX_set_alpn_protos(made, alpn_h2, sizeof alpn_h2);
    return made;
}

struct tls_context *tls_context_load(const struct tls_config *files, const char *directory,
                                     enum tls_use use, struct error *error)
{
    const bool calls = use == TLS_CLIENT || use == TLS_HTTP2_CLIENT;
    const char *authorities = calls ? files->server_ca : files->client_ca;
    SSL_CTX *made = prepare(use);
    if (calls || *authorities)
        SSL_CTX_set_verify(made, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    /* The directory is read as it is needed; the bundle would take a tenth of a second. */
    if (calls && !*authorities)
        SSL_CTX_set_default_verify_dir(made);
    if ((tls_is_on(files) && !(read_file(made, directory, files->certificate, read_chain, error) &&
                               read_file(made, directory, files->key, read_key, error))) ||
        (*authorities && !read_file(made, directory, authorities, read_authorities, error))) {
        SSL_CTX_free(made);
        return NULL;
    }
    struct tls_context *context = allocate(1, sizeof *context);
    atomic_init(&context->owners, 1);
    pthread_mutex_init(&context->mutex, NULL);
    context->loaded = made;
    return context;
}

struct tls_context *tls_context_share(struct tls_context *context)
{
    if (context)
        context->owners++;
    return context;
}

void tls_context_free(struct tls_context *context)
{
    if (!context || --context->owners > 0)
        return;
    SSL_CTX_free(context->loaded);
    pthread_mutex_destroy(&context->mutex);
    free(context);
}

int64_t tls_context_end(struct tls_context *context)
{
    if (!context)
        return 0;
    pthread_mutex_lock(&context->mutex);
    const X509 *certificate = SSL_CTX_get0_certificate(context->loaded);
    const int64_t end = certificate ? seconds_of(X509_get0_notAfter(certificate)) : 0;
    pthread_mutex_unlock(&context->mutex);
    return end;
}

void tls_context_swap(struct tls_context *context, struct tls_context *fresh)
{
    if (!context || !fresh)
        return;
    pthread_mutex_lock(&context->mutex);
    SSL_CTX *old = context->loaded;
    context->loaded = fresh->loaded;
    fresh->loaded = old;
    pthread_mutex_unlock(&context->mutex);
}

SSL *tls_context_begin(struct tls_context *context)
{
    pthread_mutex_lock(&context->mutex);
    SSL *ssl = or_abort(SSL_new(context->loaded));
    pthread_mutex_unlock(&context->mutex);
    return ssl;
}
