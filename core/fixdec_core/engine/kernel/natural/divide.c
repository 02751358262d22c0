/* Division: Knuth's for short dividends, and by a reciprocal for the rest.
 * In the comments, B is LIMB_BASE and n is the length of the divisor b. */
#include <assert.h>
#include <string.h>

#include "thresholds.h"
#include "transform.h"

_Static_assert(KNUTH_LIMBS >= 8, "Newton's iteration must start from two limbs or more");

static const limb one = 1;

/* Takes factor * v from the n + 1 limbs of u, and says whether that went below zero. */
static bool subtract_row(limb *u, const limb *v, size_t n, limb factor) {
    limb high = 0, borrow = 0;
    for (size_t i = 0; i < n; i++) {
        /* No product waits for the one before it; in return the borrow may reach 2. */
        uint64_t product = (uint64_t)v[i] * factor;
        limb taken = (limb)(product % LIMB_BASE) + high + borrow;
        high = (limb)(product / LIMB_BASE);
        borrow = (limb)(taken > u[i]) + (taken > u[i] + LIMB_BASE);
        u[i] += borrow * LIMB_BASE - taken;
    }
    return u[n] < high + borrow;
}

/* Follows Algorithm D of The Art of Computer Programming, section 4.3.1, and names its steps. */
static void divide_knuth(limb *quotient, limb *remainder, const limb *a, size_t a_count,
                         const limb *b, size_t n) {
    assert(n >= 2 && a_count <= KNUTH_LIMBS);
    /* D1. Normalise, so that the divisor's top limb is at least B / 2. */
    limb u[KNUTH_LIMBS + 1], v[KNUTH_LIMBS];
    limb scale = LIMB_BASE / (b[n - 1] + 1);
    u[a_count] = limbs_mul_limb(u, a, a_count, scale);
    limbs_mul_limb(v, b, n, scale);

    /* D2 and D7. Loop over the quotient's limbs, from the top. */
    for (size_t j = a_count - n + 1; j--;) {
        /* D3. Guess from the leading limbs. The guess ends up right or one too large. */
        uint64_t top = (uint64_t)u[j + n] * LIMB_BASE + u[j + n - 1];
        uint64_t guess = top / v[n - 1], rest = top % v[n - 1];
        while (guess >= LIMB_BASE || guess * v[n - 2] > rest * LIMB_BASE + u[j + n - 2]) {
            guess--;
            rest += v[n - 1];
        }
        /* D4 and D5. Multiply and subtract, and test the remainder. */
        if (subtract_row(u + j, v, n, (limb)guess)) {
            /* D6. Add back. */
            guess--;
            limbs_add(u + j, u + j, n, v, n);
        }
        quotient[j] = (limb)guess;
    }
    /* D8. Unnormalise. */
    limbs_div_limb(remainder, u, n, scale);
}

/* A number made ready to multiply several others, by whichever algorithm suits their lengths. */
typedef struct {
    const limb *limbs;
    size_t count;
    cancellation *cancel;
    spectrum kept; /* its block is NULL where keeping a transform would not pay */
} multiplier;

/* Prepares for operands of up to `other_count` limbs. Products of up to `exact_count` limbs come
 * out whole; longer ones serve multiplier_subtract alone. Release `kept` even if this fails. */
static fault multiplier_make(multiplier *made, const limb *limbs, size_t count, size_t other_count,
                             size_t exact_count, cancellation *cancel) {
    *made = (multiplier){.limbs = limbs, .count = count, .cancel = cancel};
    size_t shorter = count < other_count ? count : other_count;
    size_t longer = count + other_count - shorter;
    if (shorter < REUSED_TRANSFORM_LIMBS || longer / shorter > 2 * LOPSIDED_RATIO)
        return FAULT_NONE;
    size_t length = transform_length(exact_count > longer ? exact_count : longer);
    return spectrum_make(&made->kept, limbs, count, length, cancel);
}

/* Fills a_count + factor->count limbs. */
static fault multiplier_apply(limb *product, const multiplier *factor, const limb *a,
                              size_t a_count) {
    if (factor->kept.block)
        return spectrum_multiply(product, &factor->kept, a, a_count);
    return natural_multiply(product, a, a_count, factor->limbs, factor->count, factor->cancel);
}

/* Takes a * factor from the a_count + factor->count limbs of `from`, where the difference is known
 * to be a natural number of `small_count` limbs, fewer than exact_count. The limbs above those are
 * left spoilt. `scratch` is as long as `from`. */
static fault multiplier_subtract(limb *from, size_t small_count, const multiplier *factor,
                                 const limb *a, size_t a_count, limb *scratch) {
    size_t count = a_count + factor->count, length = factor->kept.plan.length;
    assert(small_count <= count);
    fault failed = multiplier_apply(scratch, factor, a, a_count);
    if (failed)
        return failed;
    if (!factor->kept.block || count <= length) {
        limbs_sub(from, from, small_count, scratch, small_count);
        return FAULT_NONE;
    }
    /* The product wrapped round, but the difference is below the modulus, so its residue is it.
     * Nor can a difference of zero show as all nines: equal numbers wrap to equal limbs. */
    assert(small_count < length);
    add_wrapped(from, length, from + length, count - length);
    limb borrow = limbs_sub(from, from, length, scratch, length);
    limbs_sub(from, from, length, &borrow, 1);
    return FAULT_NONE;
}

static void set_power(limb *out, size_t exponent) {
    memset(out, 0, exponent * sizeof(limb));
    out[exponent] = 1;
}

/* Counts the limbs of scratch space for a reciprocal of precision k. */
static size_t reciprocal_scratch(size_t k) {
    return 4 * k + 10;
}

/* Takes one step of Newton's iteration, x += x (1 - b x), from precision h to k <= 2h - 1.
 * The top h + 1 limbs of x hold the old value, and b has at most k + 3 limbs. */
static fault refine(limb *x, size_t k, size_t h, const limb *b, size_t n, limb *scratch,
                    cancellation *cancel) {
    limb *error = scratch, *product = scratch + n + h + 1;
    /* Limbs of the error that would change x by less than 1 / B are dropped. */
    size_t dropped = n + h > k + 2 ? n + h - (k + 2) : 0, kept = n + 1 - dropped;
    multiplier old;
    fault failed = multiplier_make(&old, x + k - h, h + 1, n, k + 5, cancel);
    if (!failed) {
        /* The error, B^(n + h) - b x, is at least 0 and below 4 B^n. */
        set_power(error, n + h);
        failed = multiplier_subtract(error, n + 1, &old, b, n, product);
    }
    if (!failed)
        failed = multiplier_apply(product, &old, error + dropped, kept);
    if (!failed) {
        memset(x, 0, (k - h) * sizeof(limb));
        limbs_add(x, x, k + 1, product + n + 2 * h - k - dropped, k - h + 2);
    }
    spectrum_release(&old.kept);
    return failed;
}

/* Fills k + 1 limbs with a number below B^(n + k) / b, by less than 3. */
static fault reciprocal(limb *x, size_t k, const limb *b, size_t n, limb *scratch,
                        cancellation *cancel) {
    /* Lower limbs of b move the answer by less than 1 / B. */
    if (n > k + 3) {
        b += n - (k + 3);
        n = k + 3;
    }
    if (n + k + 1 <= KNUTH_LIMBS) {
        limb *power = scratch, *quotient = power + n + k + 1, *remainder = quotient + k + 2;
        assert(n >= 2);
        set_power(power, n + k);
        divide_knuth(quotient, remainder, power, n + k + 1, b, n);
        memcpy(x, quotient, (k + 1) * sizeof(limb));
    } else {
        size_t h = k / 2 + 1;
        fault failed = reciprocal(x + k - h, h, b, n, scratch, cancel);
        if (!failed)
            failed = refine(x, k, h, b, n, scratch, cancel);
        if (failed)
            return failed;
    }
    /* This makes up for the lower limbs of b. If x reached B^(k + 1) and lost its top limb, the
     * borrow comes out of that limb. */
    limbs_sub(x, x, k + 1, &one, 1);
    return FAULT_NONE;
}

/* Chooses how many quotient limbs to find at a time. Longer steps need a dearer reciprocal, and
 * each step needs a product as long as the divisor. Counting transforms, the two balance at
 * sqrt(6 * quotient_count / n) steps; and a step longer than the divisor gains nothing. */
static size_t step_length(size_t quotient_count, size_t n) {
    size_t longest = n > STEP_LIMBS ? n : STEP_LIMBS;
    uint64_t steps = (quotient_count + longest - 1) / longest;
    while (steps * (steps + 1) * longest < 6ull * quotient_count)
        steps++;
    return (size_t)((quotient_count + steps - 1) / steps);
}

/* Divides the n + count limbs of `window`, which are below b B^count, leaving the remainder in its
 * low n limbs. The reciprocal's precision is more than `count`. */
static fault divide_step(limb *quotient, size_t count, limb *window, const multiplier *divisor,
                         const multiplier *inverse, limb *scratch) {
    size_t n = divisor->count;
    /* Before rounding down, this guess is short by less than 4 / B: it is right or one too few. */
    fault failed = multiplier_apply(scratch, inverse, window + n - 2, count + 2);
    if (failed)
        return failed;
    memcpy(quotient, scratch + inverse->count + 1, count * sizeof(limb));
    failed = multiplier_subtract(window, n + 1, divisor, quotient, count, scratch);
    if (!failed && (window[n] || limbs_compare(window, divisor->limbs, n) >= 0)) {
        limbs_sub(window, window, n, divisor->limbs, n);
        limbs_add(quotient, quotient, count, &one, 1);
        assert(limbs_compare(window, divisor->limbs, n) < 0);
    }
    return failed;
}

/* Does long division with many limbs to a step, each guessed by a product with the reciprocal. */
static fault divide_long(limb *quotient, limb *remainder, const limb *a, size_t a_count,
                         const limb *b, size_t n, cancellation *cancel) {
    size_t left = a_count - n + 1, step = step_length(left, n), k = step + 1;
    size_t scratch_count = n + step > reciprocal_scratch(k) ? n + step : reciprocal_scratch(k);
    limb *rest = memory_take((a_count + 1 + k + 1 + scratch_count) * sizeof(limb));
    if (!rest)
        return FAULT_NO_MEMORY;
    limb *x = rest + a_count + 1, *scratch = x + k + 1;
    memcpy(rest, a, a_count * sizeof(limb));
    rest[a_count] = 0;

    multiplier divisor = {0}, inverse = {0};
    fault failed = reciprocal(x, k, b, n, scratch, cancel);
    if (!failed)
        failed = multiplier_make(&inverse, x, k + 1, step + 2, k + step + 3, cancel);
    if (!failed)
        failed = multiplier_make(&divisor, b, n, step, n + 2, cancel);
    while (left && !failed) {
        size_t count = left < step ? left : step;
        left -= count;
        failed = divide_step(quotient + left, count, rest + left, &divisor, &inverse, scratch);
        if (!failed && left && is_cancelled(cancel))
            failed = FAULT_STOPPED;
    }
    if (!failed)
        memcpy(remainder, rest, n * sizeof(limb));
    spectrum_release(&divisor.kept);
    spectrum_release(&inverse.kept);
    memory_release(rest);
    return failed;
}

fault natural_divide(limb *quotient, limb *remainder, const limb *a, size_t a_count, const limb *b,
                     size_t b_count, cancellation *cancel) {
    assert(a_count >= b_count && b_count > 0 && b[b_count - 1]);
    if (b_count == 1)
        remainder[0] = limbs_div_limb(quotient, a, a_count, b[0]);
    else if (a_count <= KNUTH_LIMBS)
        divide_knuth(quotient, remainder, a, a_count, b, b_count);
    else
        return divide_long(quotient, remainder, a, a_count, b, b_count, cancel);
    return FAULT_NONE;
}
