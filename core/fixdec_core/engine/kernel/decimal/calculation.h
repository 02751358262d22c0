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
    self->inexact = false;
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

/* Finds an exact sum, difference or product, or the remainder for DIV_MOD. */
static inline fault calculate_exactly(number *out, operation kind, const number *a, const number *b,
                                      task *under) {
    if (kind != OPERATION_DIV_MOD && word_exactly(out, kind, a, b))
        return number_written_digits(out) > under->max_digits ? FAULT_RESULT_TOO_LARGE : FAULT_NONE;
    answer found = EMPTY_ANSWER;
    fault problem =
        calculation_apply(&found, &(calculation){kind, ROUND_DOWN, false, 0}, a, b, under);
    bool is_remainder = kind == OPERATION_DIV_MOD;
    *out = is_remainder ? found.remainder : found.result;
    number_clear(is_remainder ? &found.result : &found.remainder);
    return problem;
}

/* exact.c: exact sums and products, and bringing an exact value to a scale. */
/* Computes a + b, or a - b if `subtract`. */
fault exact_sum(number *out, const number *a, const number *b, bool subtract);
fault exact_product(number *out, const number *a, const number *b, cancellation *cancel);
/* These round x to the scale. They set *inexact if that changes the value, and never clear it. */
fault rescale(number *out, bool *inexact, const number *x, int64_t scale, rounding mode);
fault rescale_in_place(number *x, bool *inexact, int64_t scale, rounding mode);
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
/* Finds the least whole number from 1 up whose product with a is a multiple of the positive b. */
fault missing_factor(number *out, const number *a, const number *b, task *under);
