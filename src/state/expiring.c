#include "state/expiring.h"

#include "base/memory.h"

struct expiring_item {
    struct expiring_item *older;
    struct expiring_item *newer;
    uint64_t key;
    uint64_t added;
    size_t size;
    max_align_t contents[];
};

/* The map holds numbers, and no key 0. */
union reference {
    uint64_t number;
    struct expiring_item *item;
};

static struct expiring_item *item_at(const struct expiring *table, uint64_t key)
{
    const uint64_t *number = map_get(&table->by_key, key | 1);
    return number ? (union reference){*number}.item : NULL;
}

void expiring_remove(struct expiring *table, uint64_t key)
{
    struct expiring_item *item = item_at(table, key);
    if (!item)
        return;
    *(item->older ? &item->older->newer : &table->oldest) = item->newer;
    *(item->newer ? &item->newer->older : &table->newest) = item->older;
    map_remove(&table->by_key, key | 1);
    release(item, sizeof *item + item->size);
}

/* After the clock has been set back, the difference wraps round, and so counts as old. */
static bool is_old(const struct expiring *table, const struct expiring_item *item, uint64_t now)
{
    return now - item->added > table->lifetime;
}

void expiring_drop_old(struct expiring *table, uint64_t now)
{
    while (table->oldest && is_old(table, table->oldest, now))
        expiring_remove(table, table->oldest->key);
}

void *expiring_add(struct expiring *table, uint64_t key, size_t size, uint64_t now)
{
    union reference added = {0};
    expiring_remove(table, key);
    expiring_drop_old(table, now);
    if (table->oldest && table->by_key.count >= table->limit)
        expiring_remove(table, table->oldest->key);
    added.item = allocate(1, sizeof *added.item + size);
    *added.item = (struct expiring_item){table->newest, NULL, key, now, size};
    *(table->newest ? &table->newest->newer : &table->oldest) = added.item;
    table->newest = added.item;
    map_put(&table->by_key, key | 1, added.number);
    return added.item->contents;
}

void *expiring_find(struct expiring *table, uint64_t key, uint64_t now)
{
    struct expiring_item *item = item_at(table, key);
    return item && !is_old(table, item, now) ? item->contents : NULL;
}

void expiring_clear(struct expiring *table)
{
    while (table->oldest)
        expiring_remove(table, table->oldest->key);
    map_clear(&table->by_key);
}
