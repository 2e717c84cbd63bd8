/* Identities made of decimal digits (TS 23.003). Freestanding. */
#ifndef AKALIAS_BASE_IMSI_H
#define AKALIAS_BASE_IMSI_H

#include "base/bytes.h"

enum { IMSI_MIN_DIGITS = 6, IMSI_MAX_DIGITS = 15, TAIL_DIGITS = 10, TAIL_SIZE = 5 };

/*
 * Up to 15 digits: an IMSI, an alias, or the prefix of one. One digit a nibble behind a leading 1,
 * so that leading zeros and the length survive in 61 bits. Zero is "none".
 */
struct imsi {
    uint64_t packed;
};

struct imsi_text {
    char text[IMSI_MAX_DIGITS + 1];
};

/* 1 to 15 digits; anything else gives none. */
struct imsi imsi_parse(const char *text, size_t length);
struct imsi_text imsi_format(struct imsi imsi);
size_t imsi_length(struct imsi imsi);
bool imsi_starts_with(struct imsi imsi, struct imsi prefix);

/* The prefix, followed by `number` in as many digits as make 15. */
struct imsi imsi_complete(struct imsi prefix, uint64_t number);

/* The last 10 digits, one a nibble. */
#define TAIL_MASK ((UINT64_C(1) << (4 * TAIL_DIGITS)) - 1)

static inline uint64_t imsi_tail(struct imsi imsi)
{
    return imsi.packed & TAIL_MASK;
}

static inline struct imsi imsi_with_tail(struct imsi imsi, uint64_t tail)
{
    return (struct imsi){(imsi.packed & ~TAIL_MASK) | tail};
}

static inline bool imsi_equal(struct imsi a, struct imsi b)
{
    return a.packed == b.packed;
}

/* MCC and MNC in the three octets of TS 24.008 10.5.1.13, as S6a and KASME use them. */
struct plmn {
    uint8_t b[3];
};

/* Five or six digits: MNC 01 and MNC 001 are different networks. */
bool plmn_parse(struct plmn *plmn, const char *text);
struct imsi_text plmn_format(struct plmn plmn);

#endif
