#include "fuzz.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"

fuzz_target *target_named(const char *name)
{
#define TARGET(known)              \
    if (strcmp(name, #known) == 0) \
        return fuzz_##known;
#include "targets.def"
#undef TARGET
    fprintf(stderr, "There is no fuzz target \"%s\".\n", name);
    exit(2);
}

void broken(const char *file, int line, const char *what)
{
    fprintf(stderr, "%s:%d: broken: %s\n", file, line, what);
    abort();
}

static struct buffer exact_copy(struct span bytes)
{
    struct buffer copy = {allocate(bytes.size, 1), 0, bytes.size};
    write_span(&copy, bytes);
    return copy;
}

void fit_exactly(struct buffer *buffer)
{
    const struct buffer copy = exact_copy(buffer_span(buffer));
    free(buffer->data);
    *buffer = copy;
}

bool next_piece(struct buffer *piece, struct reader *input)
{
    static const char separator[4] = "|==|";
    buffer_free(piece);
    if (input->left == 0)
        return false;
    const uint8_t *end = memmem(input->next, input->left, separator, sizeof separator);
    *piece = exact_copy(read_span(input, end ? (size_t)(end - input->next) : input->left));
    read_span(input, end ? sizeof separator : 0);
    return true;
}

void overlay(uint8_t *bytes, size_t size, struct span damage)
{
    bytes_xor(bytes, damage.data, damage.size < size ? damage.size : size);
}

const char *memory_file(unsigned number, struct span contents)
{
    static struct {
        int fd;
        char path[32];
    } files[MEMORY_FILES];
    if (!files[number].path[0]) {
        files[number].fd = memfd_create("input", 0);
        snprintf(files[number].path, sizeof files->path, "/proc/self/fd/%d", files[number].fd);
    }
    require(pwrite(files[number].fd, contents.data, contents.size, 0) == (ssize_t)contents.size);
    require(ftruncate(files[number].fd, (off_t)contents.size) == 0);
    return files[number].path;
}

/* The linker puts this around file_read, whose spare room would hide a read behind the NUL. */
__typeof__(file_read) read_with_room __asm__("__real_file_read");
__typeof__(file_read) read_exactly __asm__("__wrap_file_read");

bool read_exactly(struct buffer *contents, const char *path, size_t limit, struct error *error)
{
    if (!read_with_room(contents, path, limit, error))
        return false;
    contents->size++;
    fit_exactly(contents);
    contents->size--;
    return true;
}
