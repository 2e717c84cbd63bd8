/* Reading the lab's JSON by a path, as "schemes/%s/load/card_us". */
#ifndef AKALIAS_LAB_MEASURES_LOOKUP_H
#define AKALIAS_LAB_MEASURES_LOOKUP_H

#include <jansson.h>
#include <stdbool.h>

/* NULL if it is not there. */
json_t *lookup(const json_t *root, const char *path_format, ...)
    __attribute__((format(printf, 2, 3)));

/* Zero or false if it is not there. */
#define NUMBER_AT(...) json_number_value(lookup(__VA_ARGS__))
#define TRUE_AT(...) is_true(lookup(__VA_ARGS__))
#define TEXT_AT(...) text_or_empty(lookup(__VA_ARGS__))

static inline bool is_true(const json_t *value)
{
    return json_is_true(value);
}

static inline const char *text_or_empty(const json_t *value)
{
    return json_is_string(value) ? json_string_value(value) : "";
}

/* Declares `key`, and gives it each of the object's keys in order. clang-format knows the name. */
#define foreach(key, object)                                                        \
    for (const char *(key) = json_object_iter_key(json_object_iter(object)); (key); \
         (key) =                                                                    \
             json_object_iter_key(json_object_iter_next(object, json_object_key_to_iter(key))))

#endif
