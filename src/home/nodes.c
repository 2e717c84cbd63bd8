#include "home/nodes.h"

#include "base/log.h"

static size_t put_lower(uint8_t *to, struct span name)
{
    const size_t size = name.size < HOST_NAME_LIMIT ? name.size : HOST_NAME_LIMIT;
    for (size_t i = 0; i < size; i++)
        to[i] = name.data[i] >= 'A' && name.data[i] <= 'Z' ? name.data[i] | 0x20 : name.data[i];
    return size;
}

uint32_t node_number(struct state *state, struct span host, struct span realm)
{
    uint8_t joined[sizeof(struct node_name)];
    size_t size = put_lower(joined, host);
    joined[size++] = ' ';
    size += put_lower(joined + size, realm);

    const struct span text = {joined, size};
    const struct texts *nodes = &state->texts[TEXT_NODE];
    if (nodes->last + 1 < NODE_LIMIT)
        return state_intern(state, TEXT_NODE, text);
    const uint32_t number = texts_find(nodes, text);
    if (number == 0)
        log_event(LOG_ERROR, "%d serving nodes are known, which is the limit", NODE_LIMIT - 1);
    return number;
}

void node_name(struct node_name *name, const struct state *state, uint32_t number)
{
    const char *text = (const char *)texts_get(&state->texts[TEXT_NODE], number).data;
    const size_t length = strcspn(text, " ");
    snprintf(name->host, sizeof name->host, "%.*s", (int)length, text);
    snprintf(name->realm, sizeof name->realm, "%s", text + length + (text[length] != '\0'));
}
