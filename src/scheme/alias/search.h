/*
 * Who made a token. Requests behind this one wait for the search and can time it, so neither its
 * work nor what it costs the peer's limit may depend on the maker or on the maker's bucket.
 */
#ifndef AKALIAS_SCHEME_ALIAS_SEARCH_H
#define AKALIAS_SCHEME_ALIAS_SEARCH_H

#include "scheme/scheme.h"

/*
 * NULL if nobody did. Over the peer's limit only `holder`, who may be NULL, is tried; if that
 * fails, it counts as a refused search.
 */
struct subscriber *search_token_maker(struct scheme_context *context,
                                      const struct subscriber *holder,
                                      const struct auth_request *request, uint64_t *count);

#endif
