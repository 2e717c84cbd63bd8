#ifndef AKALIAS_PROVISION_JSON_ERROR_H
#define AKALIAS_PROVISION_JSON_ERROR_H

#include <jansson.h>
#include <string.h>

#include "base/error.h"

/* Always false. Jansson's message goes on to quote the text, which may be a key. */
static inline bool json_failure(const json_error_t *problem, size_t first_line, struct error *error)
{
    const char *quote = strstr(problem->text, " near ");
    const size_t length = quote ? (size_t)(quote - problem->text) : strlen(problem->text);
    return FAIL(error, "line %zu: not valid JSON: %.*s",
                first_line + (problem->line > 0 ? (size_t)problem->line - 1 : 0), (int)length,
                problem->text);
}

#endif
