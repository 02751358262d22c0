/* Cyclic convolution by a number-theoretic transform. Part of each path_*.c, after limbs.h.
 *
 * The transform splits a polynomial down the tree that primes.h describes, until the nodes are
 * leaves of 10, 12, 14, 16 or 18 coefficients, which gives five lengths to each doubling.
 * Leaves are multiplied directly, and joined back up the tree.
 *
 * A twig is a node of four leaves, and too short to split by whole vectors. So LANES twigs make a
 * tile, which is transposed to put each twig in a lane of its own.
 */
#include "../thresholds.h"
#include "butterflies.h"

#define LONGEST_TILE (LANES * TWIG_LEAVES * LONGEST_LEAF)

_Static_assert(CACHED_LIMBS >= 2 * LONGEST_TILE, "a quarter of a larger node must be whole tiles");
_Static_assert(UINT64_MAX / PRIME_0 / PRIME_0 >= LONGEST_LEAF, "leaf sums overflow");
_Static_assert(LIMB_BASE <= 2 * PRIME_2, "the first split could leave its range");

/* Returns the twiddles of nodes first, first + step and so on.
 * `offsets` holds root(0), root(step) and so on. */
INLINE twiddle lane_twiddles(const prime *field, const root_table *table, uint32_t first,
                             lanes offsets) {
    modulus p = modulus_of(field);
    lanes roots = times(offsets, node_twiddle(field, table, first), p);
    return twiddle_each(field, shrink(roots, p.once));
}

INLINE family tile_family(direction way, const prime *field, uint32_t tile) {
    const root_table *table = roots_for(way, field);
    lanes twigs = lanes_load(table->low), children = lanes_load(table->even);
    return (family){lane_twiddles(field, table, LANES * tile, twigs),
                    lane_twiddles(field, table, 2 * LANES * tile, children),
                    lane_twiddles(field, table, 2 * LANES * tile + 1, children)};
}

/* Reduces a leaf's sum by Montgomery's method to sum / 2^32, below 2p. The sum's high half starts
 * below 4.2p. */
INLINE lanes reduce_sum(const prime *field, wide sum) {
    modulus p = modulus_of(field);
    lanes multiple = lanes_mul(wide_bits(sum, 0), lanes_all(-field->negated_inverse));
    lanes high = lanes_add(shrink(wide_bits(sum, 32), p.twice), p.once);
    return shrink(lanes_sub(high, mul_high(multiple, p.once)), p.twice);
}

/* Multiplies a by b, modulo x^leaf - w. A coefficient is a vector, and b's are below p. */
INLINE void multiply_leaves(const prime *field, residue *a, const residue *b, size_t leaf,
                            twiddle w) {
    modulus p = modulus_of(field);
    /* What passes x^leaf comes round times w, so each coefficient reads a window of this. */
    lanes wrapped[2 * LONGEST_LEAF];
    for (size_t i = 0; i < leaf; i++) {
        lanes coefficient = lanes_load(a + i * LANES);
        wrapped[i] = shrink(times(coefficient, w, p), p.once);
        wrapped[leaf + i] = reduce(coefficient, p);
    }
    for (size_t k = 0; k < leaf; k += 2) {
        wide first = wide_from(lanes_all(0)), second = first;
        for (size_t i = 0; i < leaf; i++) {
            lanes coefficient = lanes_load(b + i * LANES);
            first = mul_add(first, coefficient, wrapped[leaf + k - i]);
            second = mul_add(second, coefficient, wrapped[leaf + k + 1 - i]);
        }
        lanes_store(a + k * LANES, reduce_sum(field, first));
        lanes_store(a + (k + 1) * LANES, reduce_sum(field, second));
    }
}

/* A trip down the tree. The leaves are kept as a spectrum, multiplied by one, or squared. */
typedef struct {
    const transform *plan;
    residue *x;
    const residue *spectrum; /* NULL to keep, and x to square */
} walk;

INLINE void run_tile(const prime *field, residue *x, const residue *spectrum, size_t leaf,
                     uint32_t tile) {
    modulus p = modulus_of(field);
    size_t twig = TWIG_LEAVES * leaf, size = LANES * twig;
    _Alignas(64) residue turned[LONGEST_TILE];
    family w = tile_family(SPLIT, field, tile);
    for (size_t i = 0; i < twig; i += LANES)
        lanes_transpose(turned + i * LANES, LANES, x + i, twig);
    pass_family(SPLIT, turned, size, w, p);

    if (!spectrum || spectrum == x)
        for (size_t i = 0; i < size; i += LANES)
            lanes_store(x + i, reduce(lanes_load(turned + i), p));
    if (!spectrum)
        return;

    twiddle wraps[TWIG_LEAVES] = {w.left, twiddle_negated(w.left, p), w.right,
                                  twiddle_negated(w.right, p)};
    w = tile_family(JOIN, field, tile);
    for (size_t i = 0; i < TWIG_LEAVES; i++)
        multiply_leaves(field, turned + i * leaf * LANES, spectrum + i * leaf * LANES, leaf,
                        wraps[i]);
    pass_family(JOIN, turned, size, w, p);
    for (size_t i = 0; i < twig; i += LANES)
        lanes_transpose(x + i, twig, turned + i * LANES, LANES);
}

/* Finishes a node that fits the cache, a level at a time. */
static void run_block(const walk *self, size_t start, size_t size, uint32_t node) {
    const prime *field = self->plan->field;
    size_t leaf = self->plan->leaf, tile = LANES * TWIG_LEAVES * leaf;
    residue *x = self->x + start;
    uint32_t tiles = (uint32_t)(size / tile), twigs = LANES * tiles;
    uint32_t first = __builtin_ctz(twigs) % 2 ? 2 : 1, parts = first;

    if (first == 2)
        pass_halves(SPLIT, field, x, size, node);
    for (; parts < twigs; parts *= 4)
        pass_quarters(SPLIT, field, x, size / parts, node * parts, parts);
    for (uint32_t i = 0; i < tiles; i++) {
        const residue *spectrum = self->spectrum ? self->spectrum + start + i * tile : NULL;
        run_tile(field, x + i * tile, spectrum, leaf, node * tiles + i);
    }
    if (!self->spectrum)
        return;
    while ((parts /= 4) >= first)
        pass_quarters(JOIN, field, x, size / parts, node * parts, parts);
    if (first == 2)
        pass_halves(JOIN, field, x, size, node);
}

/* Goes depth first, so that a node is split, multiplied and joined while it is still in cache. */
static fault run_node(const walk *self, size_t start, size_t size, uint32_t node) {
    if (size <= CACHED_LIMBS) {
        run_block(self, start, size, node);
        return FAULT_NONE;
    }
    if (is_cancelled(self->plan->cancel))
        return FAULT_STOPPED;
    pass_quarters(SPLIT, self->plan->field, self->x + start, size, node, 1);
    for (uint32_t i = 0; i < 4; i++) {
        fault failed = run_node(self, start + i * (size / 4), size / 4, 4 * node + i);
        if (failed)
            return failed;
    }
    if (self->spectrum)
        pass_quarters(JOIN, self->plan->field, self->x + start, size, node, 1);
    return FAULT_NONE;
}

/* Copies limbs in and makes the first split, which needs no product since root(0) is 1. */
static void load_half(residue *x, size_t half, uint32_t node, const limb *a, size_t count,
                      uint32_t twice_modulus) {
    size_t paired = count > half ? count - half : 0, filled = count - paired;
    for (size_t i = 0; i < paired; i++)
        x[i] = node ? a[i] + twice_modulus - a[half + i] : a[i] + a[half + i];
    memcpy(x + paired, a + paired, (filled - paired) * sizeof(limb));
    memset(x + filled, 0, (half - filled) * sizeof(limb));
}

static fault convolve(const transform *plan, uint32_t node, residue *out, const limb *a,
                      size_t count, const residue *spectrum) {
    size_t half = plan->length / 2;
    load_half(out, half, node, a, count, 2 * plan->field->modulus);
    return run_node(&(walk){plan, out, spectrum}, 0, half, node);
}

/* Reads coefficients out and makes the last join likewise. Past the end, they are zero. */
INLINE lanes coefficients_at(const residue *x, size_t half, size_t at, modulus p) {
    if (at < half)
        return lanes_add(lanes_load(x + at), lanes_load(x + half + at));
    if (at < 2 * half)
        return lanes_sub(lanes_add(lanes_load(x + at - half), p.twice), lanes_load(x + at));
    return lanes_all(0);
}

/* Turns residues into limbs. Garner's algorithm gives each coefficient as d0 + d1 p0 + d2 p0 p1,
 * with each digit below its prime. Writing p0 p1 as two limbs turns that into a column for
 * carry_columns. */
static fault combine(const transform *plan, limb *out, size_t count, limb *spill,
                     const residue *convolutions) {
    const uint64_t both = (uint64_t)PRIME_0 * PRIME_1;
    size_t length = plan->length;
    int levels = __builtin_ctz((uint32_t)(length / plan->leaf));
    twiddle scales[PRIMES], steps[PRIMES][PRIMES];
    modulus p[PRIMES];
    for (int i = 0; i < PRIMES; i++) {
        p[i] = modulus_of(&primes[i]);
        scales[i] = twiddle_all(&primes[i], garner_scales[levels][i]);
        for (int j = 0; j < i; j++)
            steps[i][j] = twiddle_all(&primes[i], garner_steps[i][j]);
    }

    carrier state[2] = {0};
    for (size_t at = 0; at < count + GROUP; at += LANES) {
        if (at && at % (4 * CACHED_LIMBS) == 0 && is_cancelled(plan->cancel))
            return FAULT_STOPPED;
        lanes digits[PRIMES];
        for (int i = 0; i < PRIMES; i++) {
            lanes known = coefficients_at(convolutions + i * length, length / 2, at, p[i]);
            lanes digit = times(known, scales[i], p[i]);
            for (int j = 0; j < i; j++)
                digit = shrink(lanes_add(digit, times(digits[j], steps[i][j], p[i])), p[i].twice);
            digits[i] = shrink(digit, p[i].once);
        }
        wide low = mul_add(wide_from(digits[0]), digits[1], lanes_all(PRIME_0));
        low = mul_add(low, digits[2], lanes_all((limb)(both % LIMB_BASE)));
        wide high = wide_mul(digits[2], lanes_all((limb)(both / LIMB_BASE)));
        lanes_store(at < count ? out + at : spill + (at - count), carry_columns(state, low, high));
    }
    return FAULT_NONE;
}
