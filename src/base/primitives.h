/*
 * All the cryptography that the card needs from its platform is declared in its public header.
 * crypto.c supplies it from OpenSSL, with one AES engine for each thread. Freestanding.
 */
#ifndef AKALIAS_BASE_PRIMITIVES_H
#define AKALIAS_BASE_PRIMITIVES_H

#include "akalias/card.h"
#include "base/bytes.h"

enum { AES_BLOCK = 16, SHA256_SIZE = 32 };

#endif
