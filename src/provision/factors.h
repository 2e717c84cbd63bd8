/* What a card's holder knows and is: a password, and a reading of a finger. */
#ifndef AKALIAS_PROVISION_FACTORS_H
#define AKALIAS_PROVISION_FACTORS_H

#include "base/buffer.h"
#include "base/error.h"
#include "base/fuzzy.h"

enum { PASSWORD_MAX = 256 };

/* UTF-8. Empty is "none". */
struct password {
    uint8_t b[PASSWORD_MAX];
    size_t size;
};

/* All zero is neither. */
struct factors {
    struct password password;
    bool has_template;
    struct finger_template reading;
};

/* One line, however it was saved, less the spaces around it. It changes `raw`. */
bool password_parse(struct password *password, struct buffer *raw, const char *source,
                    struct error *error);

bool factors_read_password(struct factors *factors, const char *path, struct error *error);

/* Raw bytes, or hex on any number of lines. */
bool factors_read_template(struct factors *factors, const char *path, struct error *error);

#endif
