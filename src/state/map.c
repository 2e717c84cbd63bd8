#include "state/map.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* The finaliser of SplitMix64. */
static uint64_t mix(uint64_t x)
{
    x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
    return x ^ x >> 31;
}

uint32_t map_shard_of(uint64_t key)
{
    return (uint32_t)(mix(key) >> 32) % MAP_SHARDS;
}

/* The capacity enters the hash, or filling a small table in a large one's order would cluster. */
static uint32_t first_place(const struct map_shard *shard, uint64_t key)
{
    return (uint32_t)mix(key + shard->capacity) & (shard->capacity - 1);
}

/* The key's entry, or the empty one where it belongs. */
static struct map_entry *probe(const struct map_shard *shard, uint64_t key)
{
    uint32_t at = first_place(shard, key);
    while (shard->entries[at].key && shard->entries[at].key != key)
        at = (at + 1) & (shard->capacity - 1);
    return &shard->entries[at];
}

static void enlarge(struct map_shard *shard)
{
    const struct map_shard old = *shard;
    shard->capacity = old.capacity ? old.capacity * 2 : 4;
    shard->entries = allocate(shard->capacity, sizeof *shard->entries);
    for (uint32_t i = 0; i < old.capacity; i++)
        if (old.entries[i].key)
            *probe(shard, old.entries[i].key) = old.entries[i];
    free(old.entries);
}

const uint64_t *map_get(const struct map *map, uint64_t key)
{
    const struct map_shard *shard = &map->shards[map_shard_of(key)];
    if (shard->count == 0)
        return NULL;
    const struct map_entry *entry = probe(shard, key);
    return entry->key ? &entry->value : NULL;
}

void map_prefetch(const struct map *map, uint64_t key)
{
    const struct map_shard *shard = &map->shards[map_shard_of(key)];
    if (shard->count > 0)
        __builtin_prefetch(&shard->entries[first_place(shard, key)]);
}

void map_put(struct map *map, uint64_t key, uint64_t value)
{
    struct map_shard *shard = &map->shards[map_shard_of(key)];
    if (shard->count >= shard->capacity / 4 * 3)
        enlarge(shard);
    struct map_entry *entry = probe(shard, key);
    if (!entry->key) {
        shard->count++;
        map->count++;
    }
    *entry = (struct map_entry){key, value};
}

void map_remove(struct map *map, uint64_t key)
{
    struct map_shard *shard = &map->shards[map_shard_of(key)];
    if (!map_get(map, key))
        return;
    /* Later entries of the same run move up, so that no probe stops short at the hole. */
    const uint32_t mask = shard->capacity - 1;
    uint32_t hole = (uint32_t)(probe(shard, key) - shard->entries);
    for (uint32_t at = (hole + 1) & mask; shard->entries[at].key; at = (at + 1) & mask) {
        const uint32_t first = first_place(shard, shard->entries[at].key);
        if (((at - first) & mask) >= ((at - hole) & mask)) {
            shard->entries[hole] = shard->entries[at];
            hole = at;
        }
    }
    shard->entries[hole].key = 0;
    shard->count--;
    map->count--;
}

void map_clear(struct map *map)
{
    for (size_t i = 0; i < MAP_SHARDS; i++)
        free(map->shards[i].entries);
    memset(map, 0, sizeof *map);
}

void map_visit_shard(const struct map *map, uint32_t shard, map_visitor *visit, void *context)
{
    const struct map_shard *from = &map->shards[shard];
    if (from->count == 0)
        return;
    struct map_entry *copy = allocate(from->count, sizeof *copy);
    size_t count = 0;
    for (uint32_t i = 0; i < from->capacity; i++)
        if (from->entries[i].key)
            copy[count++] = from->entries[i];
    for (size_t i = 0; i < count; i++)
        visit(context, copy[i]);
    free(copy);
}

void map_visit(const struct map *map, map_visitor *visit, void *context)
{
    for (uint32_t shard = 0; shard < MAP_SHARDS && map->count > 0; shard++)
        map_visit_shard(map, shard, visit, context);
}
