#include "lab/attackers/view.h"

static const struct message empty;

void view_take(struct trace *view, const struct trace *trace, size_t first, enum position position)
{
    for (size_t i = first; i < trace->count; i++) {
        const struct message *message = &trace->messages[i];
        const bool at_serving = message->from == PARTY_SERVING || message->to == PARTY_SERVING;
        if (position == ON_THE_AIR ? is_on_air(message) : at_serving)
            trace_add(view, message);
    }
}

const struct message *view_find(const struct trace *view, enum message_kind kind, size_t n)
{
    for (size_t i = 0; i < view->count; i++)
        if (view->messages[i].kind == kind && n-- == 0)
            return &view->messages[i];
    return &empty;
}

const struct message *view_last(const struct trace *view, enum message_kind kind)
{
    for (size_t i = view->count; i-- > 0;)
        if (view->messages[i].kind == kind)
            return &view->messages[i];
    return &empty;
}
