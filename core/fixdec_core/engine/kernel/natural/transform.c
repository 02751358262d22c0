/* Runs one convolution for each prime, and combines them into a product. */
#include "transform.h"

#include <assert.h>
#include <string.h>

#define CACHE_LINE 64
/* The work goes by parts, laid end to end: each prime's transform, half at a time. */
#define PARTS (2 * PRIMES)

/* A coefficient sums at most LONGEST_TRANSFORM products of two limbs. The primes' product must be
 * larger, for the three residues to name it. */
_Static_assert(LONGEST_TRANSFORM <= 1ull * PRIME_0 * PRIME_1 / LIMB_BASE * PRIME_2 / LIMB_BASE,
               "a coefficient could overflow");
_Static_assert(2 * (6ull * NATURAL_MAX_DIGITS / LIMB_DIGITS + 8) <= LONGEST_TRANSFORM,
               "the largest product needs a longer transform");

size_t transform_length(size_t least) {
    /* Each half of the shortest transform is one tile. */
    for (size_t leaves = 2 * GROUP * TWIG_LEAVES;; leaves *= 2)
        for (size_t leaf = SHORTEST_LEAF; leaf <= LONGEST_LEAF; leaf += 2)
            if (leaves * leaf >= least)
                return leaves * leaf;
}

/* Plans a transform, with room for so many parts. */
static fault reserve(spectrum *made, size_t length, size_t parts, cancellation *cancel) {
    *made = (spectrum){.plan = {.length = length, .leaf = length, .cancel = cancel}};
    if (length > LONGEST_TRANSFORM)
        return FAULT_RESULT_TOO_LARGE;
    while (made->plan.leaf > LONGEST_LEAF)
        made->plan.leaf /= 2;
    char *block = memory_take(parts * (length / 2) * sizeof(residue) + CACHE_LINE);
    if (!block)
        return FAULT_NO_MEMORY;
    made->block = block;
    made->residues = (void *)(block + -(uintptr_t)block % CACHE_LINE);
    return FAULT_NONE;
}

void spectrum_release(spectrum *factor) {
    memory_release(factor->block);
}

static fault convolve(transform plan, size_t part, residue *out, const limb *a, size_t count,
                      const residue *other) {
    assert(count <= plan.length);
    plan.field = &primes[part / 2];
    return chosen_path->convolve(&plan, part % 2, out, a, count, other);
}

void add_wrapped(limb *sum, size_t length, const limb *a, size_t a_count) {
    limb carry = limbs_add(sum, sum, length, a, a_count);
    limbs_add(sum, sum, length, &carry, 1);
}

/* Writes the product from its residues. `count` is the length of the whole product. */
static fault combine(limb *product, size_t count, const transform *plan,
                     const residue *convolutions) {
    limb spill[GROUP];
    size_t bulk = count < plan->length ? count - count % GROUP : plan->length;
    fault failed = chosen_path->combine(plan, product, bulk, spill, convolutions);
    if (failed)
        return failed;
    if (count > plan->length)
        add_wrapped(product, bulk, spill, GROUP);
    else
        memcpy(product + bulk, spill, (count - bulk) * sizeof(limb));
    return FAULT_NONE;
}

fault transform_multiply(limb *product, const limb *a, size_t a_count, const limb *b,
                         size_t b_count, cancellation *cancel) {
    bool square = a_count == b_count && (a == b || !memcmp(a, b, a_count * sizeof(limb)));
    size_t length = transform_length(a_count + b_count), half = length / 2;
    spectrum space;
    fault failed = reserve(&space, length, PARTS + !square, cancel);
    for (size_t i = 0; i < PARTS && !failed; i++) {
        /* b's spectrum borrows the room that the next part will fill. */
        residue *out = space.residues + i * half, *other = square ? out : out + half;
        if (!square)
            failed = convolve(space.plan, i, other, b, b_count, NULL);
        if (!failed)
            failed = convolve(space.plan, i, out, a, a_count, other);
    }
    if (!failed)
        failed = combine(product, a_count + b_count, &space.plan, space.residues);
    spectrum_release(&space);
    return failed;
}

/* The residues that this allocates are the spectra, then as much room again for convolutions. */
fault spectrum_make(spectrum *made, const limb *limbs, size_t count, size_t length,
                    cancellation *cancel) {
    fault failed = reserve(made, length, 2 * PARTS, cancel);
    made->count = count;
    for (size_t i = 0; i < PARTS && !failed; i++)
        failed = convolve(made->plan, i, made->residues + i * (length / 2), limbs, count, NULL);
    return failed;
}

fault spectrum_multiply(limb *product, const spectrum *factor, const limb *a, size_t a_count) {
    size_t half = factor->plan.length / 2;
    residue *convolutions = factor->residues + PARTS * half;
    for (size_t i = 0; i < PARTS; i++) {
        fault failed = convolve(factor->plan, i, convolutions + i * half, a, a_count,
                                factor->residues + i * half);
        if (failed)
            return failed;
    }
    return combine(product, a_count + factor->count, &factor->plan, convolutions);
}
