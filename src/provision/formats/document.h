/* One subscriber as a JSON object, in whichever core's layout. */
#ifndef AKALIAS_PROVISION_FORMATS_DOCUMENT_H
#define AKALIAS_PROVISION_FORMATS_DOCUMENT_H

#include <jansson.h>

#include "provision/batch.h"

struct document {
    struct batch *batch;
    const json_t *root;
    size_t line;
    const char *at;

    struct row row;
    char numbers[FIELD_COUNT][32]; /* the row's text, where the JSON has a number */
    struct buffer profile;
    const char *misfit; /* the first path whose value is of the wrong type */
};

/* A path is names joined by dots. NULL for null too. */
const json_t *json_at(const json_t *from, const char *path);

/* Takes MongoDB's {"$numberLong": "1"} and its kin too. A misfit gives `otherwise`. */
uint64_t document_number(struct document *document, const json_t *from, const char *path,
                         uint64_t max, uint64_t otherwise);

/* Empty if there is none. */
const char *document_text(struct document *document, const json_t *from, const char *path);

/* Gives the field that value as text, unless it already has one. */
void document_take(struct document *document, enum field field, const char *path);

bool document_add(struct document *document, enum row_kind kind, struct error *error);

bool open5gs_add(struct document *document, struct error *error);

#endif
