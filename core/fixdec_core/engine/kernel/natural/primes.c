/* Works out the transform's constants, once. */
#include "primes.h"

prime primes[PRIMES];
residue garner_scales[ROOT_LEVELS + 1][PRIMES], garner_steps[PRIMES][PRIMES];

static residue to_montgomery(const prime *field, uint32_t value) {
    return (residue)(((uint64_t)value << 32) % field->modulus);
}

static residue power(const prime *field, residue base, uint32_t exponent) {
    residue result = to_montgomery(field, 1);
    for (; exponent; exponent /= 2) {
        if (exponent % 2)
            result = montgomery_product(field, result, base);
        base = montgomery_product(field, base, base);
    }
    return result;
}

static residue inverse(const prime *field, residue value) {
    return power(field, value, field->modulus - 2);
}

/* Finds a root of unity of order exactly 2^ROOT_LEVELS, as a power of any non-square. */
static residue deepest_root(const prime *field) {
    uint32_t minus_one = field->modulus - 1;
    for (uint32_t candidate = 2;; candidate++) {
        residue base = to_montgomery(field, candidate);
        if (power(field, base, minus_one / 2) == to_montgomery(field, minus_one))
            return power(field, base, minus_one >> ROOT_LEVELS);
    }
}

static void fill_roots(const prime *field, root_table *table, residue deepest) {
    table->low[0] = table->high[0] = to_montgomery(field, 1);
    for (int bit = 0; bit < ROOT_LEVELS - 1; bit++) {
        residue root = power(field, deepest, 1u << (ROOT_LEVELS - 2 - bit));
        residue *entries = bit < ROOT_TABLE_BITS ? table->low : table->high;
        uint32_t filled = 1u << bit % ROOT_TABLE_BITS;
        for (uint32_t i = 0; i < filled; i++)
            entries[filled + i] = montgomery_product(field, entries[i], root);
    }
    for (unsigned i = 0; i < sizeof table->even / sizeof(residue); i++)
        table->even[i] = table->low[2 * i];
}

/* Prepares Garner's digit i. A coefficient is d0 + d1 p0 + d2 p0 p1, so digit i is its residue,
 * less the earlier terms, over the product of the earlier primes. */
static void fill_garner(int i) {
    const prime *field = &primes[i];
    residue factor = to_montgomery(field, 1);
    for (int j = i; j--;) {
        residue earlier = to_montgomery(field, primes[j].modulus);
        factor = montgomery_product(field, factor, inverse(field, earlier));
        garner_steps[i][j] = field->modulus - factor;
    }
    /* A convolution comes out doubled by each level, and over 2^32 from its leaf products. */
    residue half = to_montgomery(field, field->modulus / 2 + 1);
    factor = to_montgomery(field, factor);
    for (int levels = 0; levels <= ROOT_LEVELS; levels++) {
        garner_scales[levels][i] = factor;
        factor = montgomery_product(field, factor, half);
    }
}

void primes_setup(void) {
    static const uint32_t moduli[PRIMES] = {PRIME_0, PRIME_1, PRIME_2};
    for (int i = 0; i < PRIMES; i++) {
        prime *field = &primes[i];
        field->modulus = moduli[i];
        /* p (p - 2) = (p - 1)^2 - 1, and 2^32 divides that square. */
        field->negated_inverse = moduli[i] - 2;
        residue deepest = deepest_root(field);
        fill_roots(field, &field->roots, deepest);
        fill_roots(field, &field->inverse_roots, inverse(field, deepest));
        fill_garner(i);
    }
}
