/* The values of AKA (TS 33.102 6.3), each a type of its own so that none passes for another. */
#ifndef AKALIAS_AKA_TYPES_H
#define AKALIAS_AKA_TYPES_H

#include "base/bytes.h"

enum { SQN_SIZE = 6, MAC_SIZE = 8, RES_MIN_SIZE = 4, RES_USUAL_SIZE = 8, RES_MAX_SIZE = 16 };

/* The numbers are stored, but for the last: only `hmsi` uses that, for keys that it derives. */
enum algorithm { ALGORITHM_MILENAGE = 0, ALGORITHM_TUAK = 1, ALGORITHM_LABELLED = 2 };

/* 16 bytes; with TUAK, 16 or 32. */
struct key_k {
    uint8_t b[32];
    uint8_t size;
};

/* OP (16 bytes) or TOP (32). */
struct key_op {
    uint8_t b[32];
};

/* OPc (16 bytes) or TOPc (32). */
struct key_opc {
    uint8_t b[32];
};

struct key_ck {
    uint8_t b[16];
};

struct key_ik {
    uint8_t b[16];
};

struct key_ak {
    uint8_t b[SQN_SIZE];
};

struct key_asme {
    uint8_t b[32];
};

struct rand {
    uint8_t b[16];
};

/* 48 bits. */
struct sqn {
    uint64_t value;
};

struct amf {
    uint8_t b[2];
};

struct mac {
    uint8_t b[MAC_SIZE];
};

struct res {
    uint8_t b[RES_MAX_SIZE];
    uint8_t size;
};

/* SQN xor AK, AMF, MAC-A. */
struct autn {
    uint8_t b[16];
};

/* SQN xor AK*, MAC-S. */
struct auts {
    uint8_t b[14];
};

/* What a card and its home network share. */
struct credentials {
    struct key_k k;
    struct key_opc opc;
    uint8_t algorithm;  /* enum algorithm */
    uint8_t res_size;   /* Milenage: 4 to 8. TUAK: 4, 8 or 16. */
    uint8_t iterations; /* of Keccak, for TUAK */
};

struct challenge {
    struct rand rand;
    struct autn autn;
};

struct response {
    struct res res;
    struct key_ck ck;
    struct key_ik ik;
};

struct vector {
    struct challenge challenge;
    struct response expected;
};

/* What a serving network passes on from a card that refused a challenge. */
struct resync {
    struct rand rand;
    struct auts auts;
};

/* f1 makes MAC-A, f1* makes MAC-S. */
enum mac_kind { MAC_A, MAC_S };

static inline size_t opc_size(const struct credentials *keys)
{
    return keys->algorithm == ALGORITHM_TUAK ? 32 : 16;
}

#endif
