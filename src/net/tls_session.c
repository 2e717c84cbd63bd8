#include "net/tls_session.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "base/memory.h"

enum { RECORD_SIZE = 16384, MAX_NAMES = 256 };

struct tls_session {
    SSL *ssl;
    enum tls_state state;
    struct patterns names;
};

static struct tls_session *begin(struct tls_context *context)
{
    struct tls_session *session = allocate(1, sizeof *session);
    session->ssl = tls_context_begin(context);
    SSL_set_bio(session->ssl, or_abort(BIO_new(BIO_s_mem())), or_abort(BIO_new(BIO_s_mem())));
    return session;
}

struct tls_session *tls_accept(struct tls_context *context)
{
    struct tls_session *session = begin(context);
    SSL_set_accept_state(session->ssl);
    return session;
}

struct tls_session *tls_connect(struct tls_context *context, const char *host)
{
    struct tls_session *session = begin(context);
    struct ip_address address;
    char *name = format_text("%s", host);
    SSL_set_connect_state(session->ssl);
    /* RFC 6066 section 3: only a name is announced. */
    const bool set =
        ip_parse(&address, host)
            ? X509_VERIFY_PARAM_set1_ip(SSL_get0_param(session->ssl), address.b, address.size)
            : SSL_set1_host(session->ssl, host) && SSL_set_tlsext_host_name(session->ssl, name);
    free(name);
    return or_abort(set ? session : NULL);
}

void tls_session_free(struct tls_session *session)
{
    if (!session)
        return;
    SSL_free(session->ssl);
    patterns_free(&session->names);
    free(session);
}

enum tls_state tls_state(const struct tls_session *session)
{
    return session->state;
}

static void add_name(struct patterns *names, const ASN1_STRING *name)
{
    const struct span text = {ASN1_STRING_get0_data(name), (size_t)ASN1_STRING_length(name)};
    if (names->count < MAX_NAMES && is_host_name(text, HOST_NAME_LIMIT))
        names->items[names->count++] = copy_text((const char *)text.data, text.size);
}

/* RFC 6125 6.4.4: the common name counts only where there is no DNS name. */
static void note_names(struct patterns *names, const X509 *certificate)
{
    GENERAL_NAMES *alternatives = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
    const X509_NAME *subject = X509_get_subject_name(certificate);
    const int common = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
    bool any = false;
    names->items = allocate(MAX_NAMES, sizeof *names->items);
    for (int i = 0; i < sk_GENERAL_NAME_num(alternatives); i++) {
        const GENERAL_NAME *name = sk_GENERAL_NAME_value(alternatives, i);
        any |= name->type == GEN_DNS;
        if (name->type == GEN_DNS)
            add_name(names, name->d.dNSName);
    }
    if (!any && common >= 0)
        add_name(names, X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, common)));
    GENERAL_NAMES_free(alternatives);
}

static void collect_output(const struct tls_session *session, struct buffer *wire)
{
    BIO *output = SSL_get_wbio(session->ssl);
    const size_t size = BIO_ctrl_pending(output);
    if (size > 0)
        BIO_read(output, buffer_extend(wire, size), (int)size);
}

static void refuse_certificate(long verdict, struct error *why)
{
    error_set(why, "its certificate is refused: %s", X509_verify_cert_error_string(verdict));
}

static void explain(const struct tls_session *session, struct error *why)
{
    const long verdict = SSL_get_verify_result(session->ssl);
    const int reason = ERR_GET_REASON(ERR_peek_error());
    const char *words = ERR_reason_error_string(ERR_peek_error());
    if (verdict != X509_V_OK)
        refuse_certificate(verdict, why);
    else if (reason == SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE)
        error_set(why, "it has shown no certificate");
    else if (reason == SSL_R_WRONG_VERSION_NUMBER || reason == SSL_R_HTTP_REQUEST ||
             reason == SSL_R_UNKNOWN_PROTOCOL)
        error_set(why, "it does not speak TLS");
    else if (reason == SSL_R_UNSUPPORTED_PROTOCOL)
        error_set(why, "it does not speak TLS 1.2 or later");
    else if (reason > SSL_AD_REASON_OFFSET && reason <= SSL_AD_REASON_OFFSET + UINT8_MAX)
        error_set(why, "it has refused us (%s)", words ? words : "an unknown alert");
    else
        error_set(why, "%s", words ? words : "TLS has failed");
}

enum tls_state tls_receive(struct tls_session *session, struct span bytes, struct buffer *plain,
                           struct buffer *wire, struct error *why)
{
    SSL *ssl = session->ssl;
    int result = 0;
    ERR_clear_error();
    if (bytes.size > 0)
        BIO_write(SSL_get_rbio(ssl), bytes.data, (int)bytes.size);
    while ((result = SSL_read(ssl, buffer_reserve(plain, RECORD_SIZE), RECORD_SIZE)) > 0)
        plain->size += (size_t)result;
    const int trouble = SSL_get_error(ssl, result);
    if (session->state == TLS_SHAKING && SSL_is_init_finished(ssl)) {
        session->state = TLS_OPEN;
        if (SSL_get0_peer_certificate(ssl))
            note_names(&session->names, SSL_get0_peer_certificate(ssl));
    }
    if (trouble == SSL_ERROR_ZERO_RETURN && session->state != TLS_SHAKING) {
        session->state = TLS_ENDED;
    } else if (trouble != SSL_ERROR_WANT_READ) {
        session->state = TLS_FAILED;
        explain(session, why);
        ERR_clear_error();
    }
    collect_output(session, wire);
    return session->state;
}

static bool can_send(const struct tls_session *session)
{
    return session->state == TLS_OPEN || session->state == TLS_ENDED;
}

void tls_send(struct tls_session *session, struct span plain, struct buffer *wire)
{
    size_t written = 0;
    if (plain.size == 0 || !can_send(session))
        return;
    if (!SSL_write_ex(session->ssl, plain.data, plain.size, &written))
        session->state = TLS_FAILED;
    collect_output(session, wire);
}

void tls_say_goodbye(struct tls_session *session, struct buffer *wire)
{
    if (can_send(session))
        SSL_shutdown(session->ssl);
    collect_output(session, wire);
}

const struct patterns *tls_peer_names(const struct tls_session *session)
{
    return session->names.items ? &session->names : NULL;
}

bool tls_client_still_trusted(const struct tls_session *session, struct tls_context *context,
                              struct error *why)
{
    SSL *today = tls_context_begin(context);
    X509 *certificate = SSL_get0_peer_certificate(session->ssl);
    X509_STORE_CTX *check = or_abort(X509_STORE_CTX_new());
    bool trusted = SSL_get_verify_mode(today) == SSL_VERIFY_NONE;
    if (!trusted && !certificate) {
        error_set(why, "it has shown no certificate");
    } else if (!trusted) {
        trusted = X509_STORE_CTX_init(check, SSL_CTX_get_cert_store(SSL_get_SSL_CTX(today)),
                                      certificate, SSL_get_peer_cert_chain(session->ssl)) &&
                  X509_STORE_CTX_set_default(check, "ssl_client") && X509_verify_cert(check) > 0;
        if (!trusted)
            refuse_certificate(X509_STORE_CTX_get_error(check), why);
    }
    X509_STORE_CTX_free(check);
    SSL_free(today);
    ERR_clear_error();
    return trusted;
}
