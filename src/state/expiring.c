#include "state/expiring.h"

#include "base/memory.h"

/* The map holds numbers, and no key 0. */
union reference {
    uint64_t number;
    struct expiring_item *item;
};

struct expiring_item *expiring_item(const struct expiring *table, uint64_t key)
{
    const uint64_t *number = map_get(&table->by_key, key | 1);
    return number ? (union reference){*number}.item : NULL;
}

void expiring_remove(struct expiring *table, uint64_t key)
{
    struct expiring_item *item = expiring_item(table, key);
    if (!item)
        return;
    *(item->older ? &item->older->newer : &table->oldest) = item->newer;
    *(item->newer ? &item->newer->older : &table->newest) = item->older;
    map_remove(&table->by_key, key | 1);
    release(item, sizeof *item + item->size);
}

/* It can be from the future: the clock may have been set back, and another node's may be ahead. */
bool expiring_is_old(const struct expiring *table, const struct expiring_item *item, uint64_t now)
{
    return (now > item->added ? now - item->added : item->added - now) > table->lifetime;
}

static void append(struct expiring *table, struct expiring_item *item)
{
    item->older = table->newest;
    item->newer = NULL;
    *(table->newest ? &table->newest->newer : &table->oldest) = item;
    table->newest = item;
}

void expiring_drop_old(struct expiring *table, uint64_t now)
{
    while (table->oldest && expiring_is_old(table, table->oldest, now))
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
    *added.item = (struct expiring_item){.key = key, .added = now, .size = size};
    append(table, added.item);
    map_put(&table->by_key, key | 1, added.number);
    return added.item->contents;
}

void *expiring_find(struct expiring *table, uint64_t key, uint64_t now)
{
    struct expiring_item *item = expiring_item(table, key);
    return item && !expiring_is_old(table, item, now) ? item->contents : NULL;
}

static int by_age(const void *a, const void *b)
{
    const uint64_t first = ((const union reference *)a)->item->added;
    const uint64_t second = ((const union reference *)b)->item->added;
    return (first > second) - (first < second);
}

void expiring_sort(struct expiring *table)
{
    union reference *items = allocate(table->by_key.count, sizeof *items);
    size_t count = 0;
    for (struct expiring_item *item = table->oldest; item; item = item->newer)
        items[count++].item = item;
    qsort(items, count, sizeof *items, by_age);
    table->oldest = table->newest = NULL;
    for (size_t i = 0; i < count; i++)
        append(table, items[i].item);
    free(items);
}

void expiring_clear(struct expiring *table)
{
    while (table->oldest)
        expiring_remove(table, table->oldest->key);
    map_clear(&table->by_key);
}
