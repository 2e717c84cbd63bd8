#include "cached_file.h"

static void resize(struct buffer *buffer, size_t size)
{
    if (size > buffer->size)
        memset(buffer_reserve(buffer, size - buffer->size), 0, size - buffer->size);
    buffer->size = size;
}

/* How much of a page lies within `size`. */
static size_t part_of(size_t page, size_t size)
{
    const size_t rest = size > page * CACHE_PAGE ? size - page * CACHE_PAGE : 0;
    return rest < CACHE_PAGE ? rest : CACHE_PAGE;
}

static void copy_page(const struct buffer *to, const struct buffer *from, size_t page)
{
    const size_t size = part_of(page, to->size < from->size ? to->size : from->size);
    if (size > 0)
        memcpy(to->data + page * CACHE_PAGE, from->data + page * CACHE_PAGE, size);
}

void cached_truncate(struct cached_file *file, size_t size)
{
    resize(&file->cached, size);
    resize(&file->dirty, (size + CACHE_PAGE - 1) / CACHE_PAGE);
}

void cached_write(struct cached_file *file, size_t offset, struct span bytes)
{
    if (bytes.size == 0)
        return;
    if (offset + bytes.size > file->cached.size)
        cached_truncate(file, offset + bytes.size);
    memcpy(file->cached.data + offset, bytes.data, bytes.size);
    for (size_t page = offset / CACHE_PAGE; page * CACHE_PAGE < offset + bytes.size; page++)
        file->dirty.data[page] = true;
}

void cached_delete(struct cached_file *file, bool durably)
{
    cached_truncate(file, 0);
    file->deleted = true;
    if (durably)
        cached_sync(file);
}

void cached_sync(struct cached_file *file)
{
    if (file->deleted)
        file->synced.size = 0;
    file->deleted = false;
    resize(&file->synced, file->cached.size);
    for (size_t page = 0; page < file->dirty.size; page++) {
        if (file->dirty.data[page])
            copy_page(&file->synced, &file->cached, page);
        file->dirty.data[page] = false;
    }
}

void cached_fail_sync(struct cached_file *file, bool evict)
{
    for (size_t page = 0; page < file->dirty.size; page++) {
        if (evict && file->dirty.data[page]) {
            memset(file->cached.data + page * CACHE_PAGE, 0, part_of(page, file->cached.size));
            if (!file->deleted)
                copy_page(&file->cached, &file->synced, page);
        }
        file->dirty.data[page] = false;
    }
}

/* New up to some byte, and old or noise from there. Bytes that were not changed stay whole. */
static void tear_page(const struct buffer *to, const struct buffer *from, size_t page,
                      struct rng *rng)
{
    const size_t start = page * CACHE_PAGE;
    const size_t tear = start + rng_below(rng, CACHE_PAGE);
    const bool noise = rng_below(rng, 2);
    for (size_t at = start; at < start + CACHE_PAGE && at < to->size && at < from->size; at++) {
        if (at < tear)
            to->data[at] = from->data[at];
        else if (noise && to->data[at] != from->data[at])
            to->data[at] = (uint8_t)(at * tear >> 3);
    }
}

static size_t some_dirty_page(const struct cached_file *file, struct rng *rng)
{
    size_t chosen = 0;
    for (size_t page = 0, seen = 0; page < file->dirty.size; page++)
        if (file->dirty.data[page] && rng_below(rng, ++seen) == 0)
            chosen = page;
    return chosen;
}

void cached_after_cut(const struct cached_file *file, enum cut cut, struct rng *rng,
                      struct buffer *left)
{
    const bool by_chance = cut == CUT_LOSES_SOME || cut == CUT_TEARS_SOME;
    const bool old_inode = cut == CUT_LOSES_ALL || (by_chance && rng_below(rng, 3) == 0);
    left->size = 0;
    if (old_inode || !file->deleted)
        write_span(left, buffer_span(&file->synced));
    if (cut == CUT_LOSES_ALL || (old_inode && file->deleted))
        return;
    if (!old_inode)
        resize(left, file->cached.size);
    const size_t torn = cut == CUT_TEARS_ONE ? some_dirty_page(file, rng) : SIZE_MAX;
    for (size_t page = 0; page < file->dirty.size; page++) {
        if (!file->dirty.data[page])
            continue;
        const bool hit = page == torn || (by_chance && rng_below(rng, 2));
        if (!hit)
            copy_page(left, &file->cached, page);
        else if (cut != CUT_LOSES_SOME)
            tear_page(left, &file->cached, page, rng);
    }
}

void cached_free(struct cached_file *file)
{
    buffer_free(&file->cached);
    buffer_free(&file->synced);
    buffer_free(&file->dirty);
}
