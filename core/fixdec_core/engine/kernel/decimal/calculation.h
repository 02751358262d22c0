/* One operation on two numbers, under a task's limits: plan it, work it, check the answer. */
#pragma once

#include "../task.h"
#include "number.h"
#include "rounding.h"

/* Mirrors Operation in engine/interface.py. */
typedef enum {
    OPERATION_ADD = 1,
    OPERATION_SUB,
    OPERATION_MUL,
    OPERATION_DIV,
    OPERATION_DIV_MOD,
    OPERATION_ROUND,
} operation;

typedef struct {
    operation kind;
    rounding mode;
    bool has_scale;
    int64_t scale;
} calculation;

/* What the answer will look like, from sizes alone. */
typedef struct {
    int64_t scale; /* For a division with no scale, the least that it may have. */
    int64_t remainder_scale;
    int64_t digits; /* The result and the remainder together have at least this many. */
} plan;

typedef struct {
    number result;
    number remainder;
    bool inexact;
} answer;

#define EMPTY_ANSWER ((answer){0})

static inline void answer_clear(answer *self) {
    number_clear(&self->result);
    number_clear(&self->remainder);
}

fault calculation_plan(plan *out, const calculation *how, const number *a, const number *b,
                       int64_t max_digits);
fault calculation_apply(answer *out, const calculation *how, const number *a, const number *b,
                        task *under);

/* word.c: the path for everyday amounts, whose digits fit one machine word. */
/* Returns false, with `out` untouched, if an operand or a working value does not fit. */
bool word_apply(answer *out, const calculation *how, const plan *shape, const number *a,
                const number *b);
/* Does the same for an exact sum, difference or product, at whatever places hold it. */
bool word_exactly(number *out, operation kind, const number *a, const number *b);

/* exact.c: exact sums and products, and bringing an exact value to a scale. */
/* Computes a + b, or a - b if `subtract`. */
fault exact_sum(number *out, const number *a, const number *b, bool subtract);
fault exact_product(number *out, const number *a, const number *b, cancellation *cancel);
/* These round x to the scale. They set *inexact if that changes the value, and never clear it. */
fault rescale(number *out, bool *inexact, const number *x, int64_t scale, rounding mode);
fault rescale_in_place(number *x, bool *inexact, int64_t scale, rounding mode);
/* Brings x to a scale that is known to hold it. */
fault rescale_exactly(number *x, int64_t scale);
/* Seals `count` limbs after adding one to them if `away`. One more limb must be reserved. */
void seal_rounded(number *out, limb *limbs, size_t count, bool away, int64_t places, bool negative);

/* quotient.c: decimal division. The divisor is never zero. */
/* Computes a / b rounded to the scale and, if asked, exactly a - result * b at whatever scale holds
 * it. */
fault quotient_rounded(answer *out, const number *a, const number *b, int64_t scale, rounding mode,
                       bool with_remainder, task *under);
/* Computes a / b at the smallest scale from `least_scale` up that holds it, or fails with
 * ROUNDING_NECESSARY. */
fault quotient_exact(answer *out, const number *a, const number *b, int64_t least_scale,
                     task *under);
/* Finds the greatest number that goes a whole count of times into both a and the positive b. */
fault greatest_common_divisor(number *out, const number *a, const number *b, task *under);
