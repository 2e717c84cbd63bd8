/* Settings that an operator gives a subscriber, by a command or through the admin API. */
#ifndef AKALIAS_PROVISION_CHANGE_H
#define AKALIAS_PROVISION_CHANGE_H

#include "home/edit.h"
#include "provision/fields.h"

struct change {
    struct row row; /* its profile is a name, or a whole one as JSON */
    bool random_keys;
    bool force;          /* the SQN may go down */
    const char *culprit; /* after a failure, the field at fault */
};

/* NULL, and an error, if there is none. */
const struct subscriber *find_subscriber(const struct state *state, struct imsi imsi,
                                         struct error *error);

/* As far as it can be judged without the subscriber. */
bool change_check(struct change *change, const struct config *config, struct error *error);

enum change_result { CHANGE_MADE, CHANGE_MALFORMED, CHANGE_FORBIDDEN };

/* `subscriber` is a copy, or a new one. The state is as it was unless the change is made. */
enum change_result change_save(struct change *change, struct edit *edit,
                               struct subscriber *subscriber, struct error *error);

#endif
