/* A failure, as the sentence that the user will read. It never quotes a key. */
#ifndef AKALIAS_BASE_ERROR_H
#define AKALIAS_BASE_ERROR_H

#include <stdbool.h>

struct error {
    char text[640];
};

void error_set(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "where: " in front of the sentence. */
void error_locate(struct error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Both are false, so that a function can describe its failure and return in one statement. */
#define FAIL(...) (error_set(__VA_ARGS__), false)
#define FAIL_AT(...) (error_locate(__VA_ARGS__), false)

#endif
