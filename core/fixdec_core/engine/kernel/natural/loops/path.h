/* The inner loops, which are compiled once for each instruction set and chosen at run time.
 *
 * A path_*.c file defines vectors of LANES words, `lanes` of 32 bits and `wide` of 64, and a few
 * operations on them. Then it includes limbs.h and transform.h, which are written in those alone.
 */
#pragma once

#include "../natural.h"
#include "../primes.h"

/* The loops work on whole groups of limbs: a multiple of every path's LANES. */
#define GROUP 8
/* The longest operand of path.multiply. */
#define SCHOOLBOOK_LIMBS 1024

#define INLINE static inline __attribute__((always_inline))

/* transform.h explains these. */
#define SHORTEST_LEAF 10
#define LONGEST_LEAF 18
#define TWIG_LEAVES 4

/* One prime's share of a cyclic convolution. */
typedef struct {
    const prime *field;
    size_t length; /* `leaf` times a power of two */
    size_t leaf;   /* the transform stops at polynomials of this many coefficients */
    cancellation *cancel;
} transform;

typedef struct {
    const char *name;

    /* As in natural.h, for a count that is a multiple of GROUP. `read` may stop a group short.
     * A path with nothing faster than the scalar loops leaves these two NULL. */
    size_t (*read)(limb *limbs, const char *end, size_t count);
    void (*write)(char *text, const limb *limbs, size_t count);

    /* Likewise for a multiple of GROUP. Each returns what it carries out. */
    limb (*add)(limb *out, const limb *a, const limb *b, size_t count);
    limb (*sub)(limb *out, const limb *a, const limb *b, size_t count);
    limb (*mul_limb)(limb *out, const limb *a, size_t count, limb factor);

    /* Schoolbook multiplication, fastest with the longer operand as a. */
    void (*multiply)(limb *product, const limb *a, size_t a_count, const limb *b, size_t b_count);

    /* Works on half a transform: `node` 0 or 1. Fills `out` with that half of the convolution of
     * a and the number behind `spectrum`. Passing `out` as the spectrum asks for a's square, and
     * passing NULL for a's own spectrum. */
    fault (*convolve)(const transform *plan, uint32_t node, residue *out, const limb *a,
                      size_t count, const residue *spectrum);
    /* Turns PRIMES convolutions, laid end to end, into `count` limbs (a multiple of GROUP), and
     * puts the next GROUP limbs in `spill`. */
    fault (*combine)(const transform *plan, limb *out, size_t count, limb *spill,
                     const residue *convolutions);
} path;

extern const path portable_path;
#ifdef __x86_64__
extern const path avx2_path;
#endif

/* Set by natural_setup, and never again. */
extern const path *chosen_path;
