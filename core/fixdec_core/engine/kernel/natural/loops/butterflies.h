/* Arithmetic modulo a prime p on vectors, and the transform's passes. Part of transform.h.
 *
 * Residues are reduced lazily, as in Harvey's butterflies: splitting keeps them below 4p, and
 * joining below 2p.
 */

typedef struct {
    lanes once, twice;
} modulus;

INLINE modulus modulus_of(const prime *field) {
    return (modulus){lanes_all(field->modulus), lanes_all(2 * field->modulus)};
}

/* A factor made ready for Shoup's multiplication: ratio is floor(value * 2^32 / p). */
typedef struct {
    lanes value, ratio;
} twiddle;

/* Makes a twiddle for all lanes from Montgomery's form m, which is not zero.
 * That form is value * 2^32 - ratio * p, so it gives both the value and the ratio. */
INLINE twiddle twiddle_all(const prime *field, residue m) {
    uint32_t ratio = m * field->negated_inverse;
    residue value = (residue)((uint64_t)ratio * field->modulus >> 32) + 1;
    return (twiddle){lanes_all(value), lanes_all(ratio)};
}

INLINE twiddle twiddle_each(const prime *field, lanes m) {
    lanes ratio = lanes_mul(m, lanes_all(field->negated_inverse));
    return (twiddle){lanes_add(mul_high(ratio, lanes_all(field->modulus)), lanes_all(1)), ratio};
}

INLINE twiddle twiddle_negated(twiddle w, modulus p) {
    return (twiddle){lanes_sub(p.once, w.value), lanes_sub(lanes_all(UINT32_MAX), w.ratio)};
}

INLINE twiddle node_twiddle(const prime *field, const root_table *table, uint32_t node) {
    return twiddle_all(field, root_of(field, table, node));
}

/* Takes any word, and gives a residue below 2p. */
INLINE lanes times(lanes a, twiddle w, modulus p) {
    return lanes_sub(lanes_mul(a, w.value), lanes_mul(mul_high(a, w.ratio), p.once));
}

/* Takes a residue below 4p to below p. */
INLINE lanes reduce(lanes a, modulus p) {
    return shrink(shrink(a, p.twice), p.once);
}

/* Turns (a, b) into (a + w b, a - w b). */
INLINE void split(lanes *a, lanes *b, twiddle w, modulus p) {
    lanes kept = shrink(*a, p.twice), turned = times(*b, w, p);
    *a = lanes_add(kept, turned);
    *b = lanes_sub(lanes_add(kept, p.twice), turned);
}

/* Turns (a, b) into (a + b, w (a - b)). With the inverse root, that undoes a split and doubles. */
INLINE void join(lanes *a, lanes *b, twiddle w, modulus p) {
    lanes difference = lanes_sub(lanes_add(*a, p.twice), *b);
    *a = shrink(lanes_add(*a, *b), p.twice);
    *b = times(difference, w, p);
}

typedef enum {
    SPLIT,
    JOIN,
} direction;

INLINE const root_table *roots_for(direction way, const prime *field) {
    return way == SPLIT ? &field->roots : &field->inverse_roots;
}

/* Runs one level: takes a node of `size` residues to its two children, or back. */
INLINE void pass_halves(direction way, const prime *field, residue *x, size_t size, uint32_t node) {
    modulus p = modulus_of(field);
    twiddle w = node_twiddle(field, roots_for(way, field), node);
    size_t half = size / 2;
    for (residue *end = x + half; x < end; x += LANES) {
        lanes a = lanes_load(x), b = lanes_load(x + half);
        if (way == SPLIT)
            split(&a, &b, w, p);
        else
            join(&a, &b, w, p);
        lanes_store(x, a);
        lanes_store(x + half, b);
    }
}

/* The roots of a node and of its two children. */
typedef struct {
    twiddle parent, left, right;
} family;

/* Runs two levels in one trip through memory. */
INLINE void pass_family(direction way, residue *x, size_t size, family w, modulus p) {
    size_t quarter = size / 4;
    for (residue *end = x + quarter; x < end; x += LANES) {
        lanes a = lanes_load(x), b = lanes_load(x + quarter);
        lanes c = lanes_load(x + 2 * quarter), d = lanes_load(x + 3 * quarter);
        if (way == SPLIT) {
            split(&a, &c, w.parent, p);
            split(&b, &d, w.parent, p);
            split(&a, &b, w.left, p);
            split(&c, &d, w.right, p);
        } else {
            join(&a, &b, w.left, p);
            join(&c, &d, w.right, p);
            join(&a, &c, w.parent, p);
            join(&b, &d, w.parent, p);
        }
        lanes_store(x, a);
        lanes_store(x + quarter, b);
        lanes_store(x + 2 * quarter, c);
        lanes_store(x + 3 * quarter, d);
    }
}

/* Runs two levels for `count` neighbouring nodes of `size` residues each. */
INLINE void pass_quarters(direction way, const prime *field, residue *x, size_t size, uint32_t node,
                          uint32_t count) {
    modulus p = modulus_of(field);
    const root_table *table = roots_for(way, field);
    for (; count--; node++, x += size) {
        family w = {node_twiddle(field, table, node), node_twiddle(field, table, 2 * node),
                    node_twiddle(field, table, 2 * node + 1)};
        pass_family(way, x, size, w, p);
    }
}
