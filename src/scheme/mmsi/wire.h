/* `vmsi` with XOR for ENCODE (the MMSI paper, algorithm 1, step 10). Freestanding. */
#ifndef AKALIAS_SCHEME_MMSI_WIRE_H
#define AKALIAS_SCHEME_MMSI_WIRE_H

#include "scheme/vmsi/halves.h"

/* The paper does not say how 48 bits of key cover 82. This one repeats the key. */
extern const struct vmsi_codec mmsi_codec;

/* This one cuts the counter to 14 bits, so that the key is a one-time pad. */
extern const struct vmsi_codec mmsi_otp_codec;

#endif
