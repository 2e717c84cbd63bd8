/* fuzz-replay TARGET CORPUS [INPUT...]: runs a packed corpus, then single inputs. */
#include <stdio.h>

#include "base/file.h"
#include "fuzz.h"

enum { FILE_LIMIT = 1 << 24 };

static struct buffer contents_of(const char *path)
{
    struct buffer contents = {0};
    struct error error;
    if (!file_read(&contents, path, FILE_LIMIT, &error))
        broken(__FILE__, __LINE__, error.text);
    return contents;
}

static bool run(fuzz_target *target, struct span bytes)
{
    struct buffer copy = {0};
    write_span(&copy, bytes);
    fit_exactly(&copy);
    struct reader input = reader_of(buffer_span(&copy));
    const bool through = target(&input);
    buffer_free(&copy);
    return through;
}

int main(int argc, char **argv)
{
    require(argc >= 3);
    fuzz_target *target = target_named(argv[1]);
    struct buffer file = contents_of(argv[2]);
    struct reader corpus = reader_of(buffer_span(&file));
    unsigned inputs = 0;
    unsigned through = 0;
    for (; corpus.left > 0; inputs++)
        through += run(target, read_span(&corpus, read_u16(&corpus)));
    require(!corpus.overrun);
    for (int i = 3; i < argc; i++, inputs++) {
        buffer_free(&file);
        file = contents_of(argv[i]);
        through += run(target, buffer_span(&file));
    }
    buffer_free(&file);
    printf("%u inputs, of which %u got through\n", inputs, through);
    return through > 0 ? 0 : 1;
}
