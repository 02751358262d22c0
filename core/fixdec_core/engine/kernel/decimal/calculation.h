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
