/* A database's URL. It may hold a password, so nothing here quotes it. */
#ifndef AKALIAS_STORE_POSTGRES_URL_H
#define AKALIAS_STORE_POSTGRES_URL_H

#include "base/error.h"

/* libpq's own complaints repeat the URL, so this comes first. */
bool url_check(const char *url, struct error *error);

/* Its database and hosts, for messages. The caller frees the result. */
char *url_describe(const char *url);

#endif
