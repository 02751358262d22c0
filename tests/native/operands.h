/* Seeded operands for the C drivers, and oracles that share no code with the kernel. */
#ifndef OPERANDS_H
#define OPERANDS_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "natural/natural.h"

#define REQUIRE(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: %s: ", __FILE__, __LINE__, #condition);                        \
            fprintf(stderr, __VA_ARGS__);                                                          \
            fputc('\n', stderr);                                                                   \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static _Thread_local uint64_t random_state = 1;

static inline size_t below(size_t bound) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(random_state >> 33) % bound;
}

/* Mostly small, but reaching `most`: the bit length is what is spread evenly. */
static inline size_t some_length(size_t most) {
    for (size_t halvings = below(64 - (size_t)__builtin_clzll(most)); halvings--;)
        most /= 2;
    return 1 + below(most);
}

typedef enum {
    RANDOM,
    NINES,
    RUNS,
    EDGES,
    POWER,
    SHAPES,
} shape;

/* Exactly as long as asked, so that AddressSanitizer sees one limb too many. */
static inline limb *new_limbs(size_t count) {
    limb *limbs = malloc(count * sizeof(limb));
    REQUIRE(limbs, "%zu limbs", count);
    memset(limbs, 0xAB, count * sizeof(limb));
    return limbs;
}

static inline limb edge_limb(void) {
    static const limb edges[] = {
        0, 0, 1, LIMB_BASE / 2 - 1, LIMB_BASE / 2, LIMB_BASE - 2, LIMB_BASE - 1, LIMB_BASE - 1};
    return edges[below(COUNT_OF(edges))];
}

static inline limb *new_operand(size_t count, shape kind) {
    limb *limbs = new_limbs(count), repeated = 0;
    for (size_t i = 0, run = 0; i < count; i++, run--) {
        if (!run) {
            run = some_length(count);
            repeated = edge_limb();
        }
        limbs[i] = kind == RANDOM  ? (limb)below(LIMB_BASE)
                   : kind == NINES ? LIMB_BASE - 1
                   : kind == RUNS  ? repeated
                   : kind == EDGES ? edge_limb()
                                   : i == count - 1;
    }
    if (kind == POWER && below(2))
        limbs[below(count)] = 1;
    return limbs;
}

/* A wrong answer would have to be off by a multiple of all three of these primes to pass. */
static const uint64_t check_primes[] = {4294967291u, 4294967279u, 4294967231u};

typedef struct {
    const limb *limbs;
    size_t count;
} span;

typedef struct {
    uint64_t modulo[COUNT_OF(check_primes)];
} remainders;

static inline remainders remainders_of(span a) {
    uint64_t first = 0, second = 0, third = 0;
    for (size_t i = a.count; i--;) {
        REQUIRE(a.limbs[i] < LIMB_BASE, "limb %zu is %u", i, a.limbs[i]);
        first = (first * LIMB_BASE + a.limbs[i]) % check_primes[0];
        second = (second * LIMB_BASE + a.limbs[i]) % check_primes[1];
        third = (third * LIMB_BASE + a.limbs[i]) % check_primes[2];
    }
    return (remainders){{first, second, third}};
}

/* Whether a * b + c equals `total`. */
static inline bool adds_up(span a, span b, span c, span total) {
    remainders x = remainders_of(a), y = remainders_of(b), z = remainders_of(c);
    remainders expected = remainders_of(total);
    for (size_t i = 0; i < COUNT_OF(check_primes); i++)
        if ((x.modulo[i] * y.modulo[i] + z.modulo[i]) % check_primes[i] != expected.modulo[i])
            return false;
    return true;
}

static inline bool is_less(const limb *a, const limb *b, size_t count) {
    while (count && a[count - 1] == b[count - 1])
        count--;
    return count && a[count - 1] < b[count - 1];
}

/* Multiplies operands of these lengths, and checks the product if there is one. */
static inline fault try_multiply(size_t a_count, shape a_kind, size_t b_count, shape b_kind,
                                 cancellation *cancel) {
    limb *a = new_operand(a_count, a_kind), *b = new_operand(b_count, b_kind);
    limb *product = new_limbs(a_count + b_count);
    fault failed = natural_multiply(product, a, a_count, b, b_count, cancel);
    REQUIRE(failed || adds_up((span){a, a_count}, (span){b, b_count}, (span){0},
                              (span){product, a_count + b_count}),
            "%zu limbs of shape %d by %zu of shape %d", a_count, a_kind, b_count, b_kind);
    free(a);
    free(b);
    free(product);
    return failed;
}

static inline fault check_division(const limb *a, size_t a_count, const limb *b, size_t b_count,
                                   cancellation *cancel) {
    size_t count = a_count - b_count + 1;
    limb *quotient = new_limbs(count), *remainder = new_limbs(b_count);
    fault failed = natural_divide(quotient, remainder, a, a_count, b, b_count, cancel);
    REQUIRE(failed || (is_less(remainder, b, b_count) &&
                       adds_up((span){quotient, count}, (span){b, b_count},
                               (span){remainder, b_count}, (span){a, a_count})),
            "%zu limbs over %zu", a_count, b_count);
    free(quotient);
    free(remainder);
    return failed;
}

static inline limb *new_divisor(size_t count, shape kind) {
    limb *b = new_operand(count, kind);
    b[count - 1] += !b[count - 1];
    return b;
}

static inline fault try_divide(size_t a_count, shape a_kind, size_t b_count, shape b_kind,
                               cancellation *cancel) {
    limb *a = new_operand(a_count, a_kind), *b = new_divisor(b_count, b_kind);
    fault failed = check_division(a, a_count, b, b_count, cancel);
    free(a);
    free(b);
    return failed;
}

static inline bool never(cancellation *cancel) {
    (void)cancel;
    return false;
}

#endif
