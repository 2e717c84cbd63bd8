#include "lab/world.h"

#define PROTOCOL(name) extern const struct protocol name##_protocol;
#include "lab/protocols/protocols.def"
#undef PROTOCOL

const struct protocol *const protocols[] = {
#define PROTOCOL(name) &name##_protocol,
#include "lab/protocols/protocols.def"
#undef PROTOCOL
    NULL};

const struct protocol *protocol_find(const char *name)
{
    for (const struct protocol *const *protocol = protocols; *protocol; protocol++)
        if (strcmp((*protocol)->name, name) == 0)
            return *protocol;
    return NULL;
}
