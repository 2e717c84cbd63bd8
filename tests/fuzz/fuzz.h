/* What the fuzz targets share (docs/fuzzing.md). */
#ifndef AKALIAS_TESTS_FUZZ_H
#define AKALIAS_TESTS_FUZZ_H

#include "base/buffer.h"
#include "base/reader.h"

/* True if the input got through to a success, which some input of each corpus must. */
typedef bool fuzz_target(struct reader *input);

#define TARGET(name) fuzz_target fuzz_##name;
#include "targets.def"
#undef TARGET

/* Ends the program if there is none. */
fuzz_target *target_named(const char *name);

/* Unlike cmocka's assertions it aborts, and so libFuzzer keeps the input. */
#define require(condition) ((condition) ? (void)0 : broken(__FILE__, __LINE__, #condition))
_Noreturn void broken(const char *file, int line, const char *what);

/* Moves the bytes to a block of just their size, so that ASan sees a read behind them. */
void fit_exactly(struct buffer *buffer);

/*
 * Messages are parted by "|==|", which survives mutation better than a length. Replaces `piece` by
 * the next one. At the end it frees it, and returns false.
 */
bool next_piece(struct buffer *piece, struct reader *input);

/* XOR, as far as both go: few bytes of input can then damage a message that we made. */
void overlay(uint8_t *bytes, size_t size, struct span damage);

enum { MEMORY_FILES = 2 };

/* The path of a file in memory, which has these contents until its number is used again. */
const char *memory_file(unsigned number, struct span contents);

static inline struct span read_rest(struct reader *reader)
{
    return read_span(reader, reader->left);
}

#endif
