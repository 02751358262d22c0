/* The three prime fields of the transform, and their roots of unity. */
#pragma once

#include <stdint.h>

/* Each is below 2^30, so that four times it fits a word, and is one more than a multiple of
 * 2^ROOT_LEVELS, so that a transform can halve its polynomial that many times. */
#define PRIMES 3
#define PRIME_0 998244353u
#define PRIME_1 897581057u
#define PRIME_2 880803841u
#define ROOT_LEVELS 23

typedef uint32_t residue;

/* Node 0 of a transform is a polynomial modulo x^n - 1. Node s, modulo x^2k - root(s)^2, splits
 * into node 2s, modulo x^k - root(s), and node 2s + 1, modulo x^k + root(s).
 * root(2^j) has order 2^(j + 2), and root(s + t) = root(s) root(t) if s and t share no bit, so
 * two short tables give them all. The tables are in Montgomery's form: times 2^32. */
#define ROOT_TABLE_BITS (ROOT_LEVELS / 2)
#define ROOT_TABLE_SIZE (1u << ROOT_TABLE_BITS)

typedef struct {
    residue low[ROOT_TABLE_SIZE], high[ROOT_TABLE_SIZE];
    residue even[8]; /* root(0), root(2), ..., to load as a vector */
} root_table;

typedef struct {
    uint32_t modulus;
    uint32_t negated_inverse; /* -1 / modulus, modulo 2^32 */
    root_table roots, inverse_roots;
} prime;

extern prime primes[PRIMES];

/* Garner's constants, in Montgomery's form. Mixed-radix digit i of a coefficient is convolution i
 * times garner_scales[levels][i], plus each earlier digit j times garner_steps[i][j]. */
extern residue garner_scales[ROOT_LEVELS + 1][PRIMES], garner_steps[PRIMES][PRIMES];

void primes_setup(void);

/* Returns a b / 2^32, fully reduced. */
static inline residue montgomery_product(const prime *field, residue a, residue b) {
    uint64_t product = (uint64_t)a * b;
    uint32_t multiple = (uint32_t)product * field->negated_inverse;
    residue result = (residue)((product + (uint64_t)multiple * field->modulus) >> 32);
    return result < field->modulus ? result : result - field->modulus;
}

static inline residue root_of(const prime *field, const root_table *table, uint32_t node) {
    residue low = table->low[node % ROOT_TABLE_SIZE];
    if (node < ROOT_TABLE_SIZE)
        return low;
    return montgomery_product(field, low, table->high[node / ROOT_TABLE_SIZE]);
}
