/* Exact products by transforms over three primes. docs/kernel.md has the proof. */
#pragma once

#include "loops/path.h"

/* The longest transform that the primes have roots for. */
#define LONGEST_TRANSFORM ((size_t)LONGEST_LEAF << ROOT_LEVELS)

/* Returns the shortest length of transform that is at least `least` limbs. */
size_t transform_length(size_t least);

/* Multiplies as natural_multiply does. */
fault transform_multiply(limb *product, const limb *a, size_t a_count, const limb *b,
                         size_t b_count, cancellation *cancel);

/* A number transformed once, to be multiplied many times. */
typedef struct {
    transform plan;
    size_t count;
    residue *residues;
    void *block;
} spectrum;

/* Transforms a number. `length` comes from transform_length, and is at least `count`. Release the
 * spectrum even if this fails. */
fault spectrum_make(spectrum *made, const limb *limbs, size_t count, size_t length,
                    cancellation *cancel);
void spectrum_release(spectrum *factor);

/* Fills a_count + factor->count limbs, if the transform is that long. If not, it fills the
 * transform's length with the product modulo LIMB_BASE^length - 1. a_count <= length. */
fault spectrum_multiply(limb *product, const spectrum *factor, const limb *a, size_t a_count);

/* Adds a to the `length` limbs of `sum`, modulo LIMB_BASE^length - 1. A positive multiple of
 * that comes out as all nines, never as zero. a_count <= length. */
void add_wrapped(limb *sum, size_t length, const limb *a, size_t a_count);
