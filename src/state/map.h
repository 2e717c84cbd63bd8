/*
 * A hash table from one 64-bit number to another. It is split into shards that grow one at a time,
 * so that no insertion stalls for long, and so that a shard can be stored as one page.
 */
#ifndef AKALIAS_STATE_MAP_H
#define AKALIAS_STATE_MAP_H

#include "base/bytes.h"

enum { MAP_SHARDS = 1024 };

/* Key 0 marks an empty place, and cannot be stored. */
struct map_entry {
    uint64_t key;
    uint64_t value;
};

struct map_shard {
    struct map_entry *entries;
    uint32_t capacity;
    uint32_t count;
};

/* All zero is an empty map. */
struct map {
    size_t count;
    struct map_shard shards[MAP_SHARDS];
};

/* Part of the stored format. */
uint32_t map_shard_of(uint64_t key);

/* The pointer holds until the next insertion or removal. */
const uint64_t *map_get(const struct map *map, uint64_t key);

/* Starts to load the place where the key would be. */
void map_prefetch(const struct map *map, uint64_t key);

void map_put(struct map *map, uint64_t key, uint64_t value);
void map_remove(struct map *map, uint64_t key);
void map_clear(struct map *map);

/* Visits every entry of a shard, from a copy, so `visit` may change the map. */
typedef void map_visitor(void *context, struct map_entry entry);
void map_visit_shard(const struct map *map, uint32_t shard, map_visitor *visit, void *context);
void map_visit(const struct map *map, map_visitor *visit, void *context);

#endif
