/* Carrying and schoolbook multiplication on vectors. Part of each path_*.c. */

INLINE lanes mul_high(lanes a, lanes b) {
    return wide_bits(wide_mul(a, b), 32);
}

INLINE wide mul_add(wide sum, lanes a, lanes b) {
    return wide_add(sum, wide_mul(a, b));
}

/* Takes values below twice the bound to below the bound. */
INLINE lanes shrink(lanes a, lanes bound) {
    return lanes_min(a, lanes_sub(a, bound));
}

/* Divides values below 2^61 by LIMB_BASE, and returns the remainders. */
INLINE lanes divide_by_base(wide a, lanes *quotients) {
    /* The dropped bits cost under 0.54 and the rounded factor under 0.22: at most one too few. */
    lanes guess = mul_high(wide_bits(a, 29), lanes_all((1ull << 61) / LIMB_BASE));
    lanes rest = lanes_sub(wide_bits(a, 0), lanes_mul(guess, lanes_all(LIMB_BASE)));
    lanes remainders = shrink(rest, lanes_all(LIMB_BASE));
    *quotients = lanes_add(guess, lanes_min(lanes_sub(rest, remainders), lanes_all(1)));
    return remainders;
}

/* What one vector of two-limb values leaves to the next. It starts as zeros. */
typedef struct {
    lanes high;
    limb carry;
} carrier;

/* Returns the next limbs of a number whose columns are low + high * LIMB_BASE. */
INLINE lanes carry_pairs(carrier *state, lanes low, lanes high) {
    lanes sums = lanes_add(low, lanes_shift_in(high, state->high));
    state->high = high;
    return lanes_carry(sums, &state->carry);
}

/* Does the same for columns of up to three limbs: low is below 2^61, and the whole below 10^27. */
INLINE lanes carry_columns(carrier state[2], wide low, wide high) {
    lanes passed, third;
    lanes first = divide_by_base(low, &passed);
    lanes second = divide_by_base(wide_add(high, wide_from(passed)), &third);
    return carry_pairs(&state[0], first, carry_pairs(&state[1], second, third));
}

static limb add(limb *out, const limb *a, const limb *b, size_t count) {
    limb carry = 0;
    for (size_t i = 0; i < count; i += LANES)
        lanes_store(out + i, lanes_carry(lanes_add(lanes_load(a + i), lanes_load(b + i)), &carry));
    return carry;
}

/* Adds the nines' complement of b, and one. */
static limb sub(limb *out, const limb *a, const limb *b, size_t count) {
    limb carry = 1;
    for (size_t i = 0; i < count; i += LANES) {
        lanes complement = lanes_sub(lanes_all(LIMB_BASE - 1), lanes_load(b + i));
        lanes_store(out + i, lanes_carry(lanes_add(lanes_load(a + i), complement), &carry));
    }
    return 1 - carry;
}

static limb mul_limb(limb *out, const limb *a, size_t count, limb factor) {
    carrier state = {0};
    for (size_t i = 0; i < count; i += LANES) {
        lanes high, low = divide_by_base(wide_mul(lanes_load(a + i), lanes_all(factor)), &high);
        lanes_store(out + i, carry_pairs(&state, low, high));
    }
    limb last[LANES];
    lanes_store(last, state.high);
    return last[LANES - 1] + state.carry;
}

/* Schoolbook multiplication sums a strip of columns at a time, and carries only at the end.
 * A sum below 2^SUM_BITS has room in 64 bits for LAZY_ROWS more products. */
#define STRIP (STRIP_VECTORS * LANES)
#define SUM_BITS 60
#define SUM_UNIT (1ull << SUM_BITS)
#define LAZY_ROWS 17
_Static_assert((UINT64_MAX - SUM_UNIT) / LIMB_BASE / LIMB_BASE >= LAZY_ROWS, "sums overflow");

/* Sums a[column - row] * b[row] over the rows, for the first STRIP columns. */
INLINE void multiply_strip(limb *out, carrier state[2], const limb *a, const limb *b, size_t rows) {
    wide sums[STRIP_VECTORS];
    lanes units[STRIP_VECTORS];
    for (int v = 0; v < STRIP_VECTORS; v++)
        sums[v] = wide_from(units[v] = lanes_all(0));
    for (size_t row = 0; row < rows;) {
        for (size_t stop = rows - row > LAZY_ROWS ? row + LAZY_ROWS : rows; row < stop; row++)
            for (int v = 0; v < STRIP_VECTORS; v++)
                sums[v] = mul_add(sums[v], lanes_load(a + v * LANES - row), lanes_all(b[row]));
        for (int v = 0; v < STRIP_VECTORS; v++) {
            units[v] = lanes_add(units[v], wide_bits(sums[v], SUM_BITS));
            sums[v] = wide_mask(sums[v], SUM_UNIT - 1);
        }
    }
    for (int v = 0; v < STRIP_VECTORS; v++) {
        wide low = mul_add(sums[v], units[v], lanes_all(SUM_UNIT % LIMB_BASE));
        wide high = wide_mul(units[v], lanes_all(SUM_UNIT / LIMB_BASE));
        lanes_store(out + v * LANES, carry_columns(state, low, high));
    }
}

static void multiply(limb *product, const limb *a, size_t a_count, const limb *b, size_t b_count) {
    /* Zeros either side of a let a strip hang over its ends. */
    limb padded[STRIP + SCHOOLBOOK_LIMBS + STRIP], last[STRIP];
    memset(padded, 0, sizeof last);
    memcpy(padded + STRIP, a, a_count * sizeof(limb));
    memset(padded + STRIP + a_count, 0, sizeof last);

    carrier state[2] = {0};
    size_t count = a_count + b_count, whole = count - count % STRIP;
    for (size_t column = 0; column < count; column += STRIP) {
        size_t row = column < a_count ? 0 : column - a_count + 1;
        size_t end = column + STRIP < b_count ? column + STRIP : b_count;
        multiply_strip(column < whole ? product + column : last, state,
                       padded + STRIP + (column - row), b + row, end - row);
    }
    memcpy(product + whole, last, (count - whole) * sizeof(limb));
}
