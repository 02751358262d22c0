/* Runs a whole formula on columns, by the cheapest of three tiers that can prove each row:
 *
 *   words.c   takes blocks of rows, exactly, on 64-bit integers;
 *   row.c     takes one row, on exact fractions and between 128-bit bounds;
 *   the caller's fallback, the exact evaluator, takes the rest and defines what is right.
 *
 * engine/routine.py documents the instructions.
 */
#pragma once

#include "../column/column.h"

/* Mirrors Opcode in engine/routine.py. The word tier knows those before OP_MOD. */
typedef enum {
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_NEGATE,
    OP_ABS,
    OP_DROP_SCALE,
    OP_MIN,
    OP_MAX,
    OP_ROUND,
    OP_COMPARE,
    OP_IF,
    OP_ELSE,
    OP_SELECT,
    OP_REQUIRE,
    OP_MOD,
    OP_ROUND_SIG,
    OP_FACTORIAL,
    OP_POWER,
    OP_SQRT,
    OP_ROOT,
    OP_EXP,
    OP_LN,
    OP_LOG,
    OP_PI,
    OP_DENOMINATOR,
    OP_BETWEEN,
    OP_DECLINE,
} opcode;

typedef struct {
    int32_t opcode;
    int32_t out;
    int32_t a;
    int32_t b;
    int32_t extra;
} instruction;

typedef struct {
    const instruction *code;
    size_t length;
    const column **inputs; /* These fill the first registers. */
    size_t input_count;
    size_t register_count;
    size_t result;
    calculation precision;
    int64_t exact_digits;
    bool allows_bounds;
    bool words_only; /* What the word tier leaves open goes straight to the fallback. */
} routine;

enum {
    LESS = 1,
    EQUAL = 2,
    GREATER = 4
};

/* Tells whether an order of -1, 0 or 1 is among those that OP_COMPARE's `extra` lists. */
static inline bool order_matches(int32_t orders, int order) {
    return orders >> (order + 1) & 1;
}

static inline bool is_rounding(instruction it) {
    return it.opcode == OP_ROUND || it.opcode == OP_ROUND_SIG;
}

/* Returns a rounding's mode. One that names none has the request's, unless that cannot round. */
static inline rounding round_mode(const routine *self, instruction it) {
    if (it.extra)
        return (rounding)it.extra;
    return self->precision.mode == ROUND_UNNECESSARY ? ROUND_HALF_EVEN : self->precision.mode;
}

/* Answers a row that no tier could prove, or returns the row's fault or the call's. */
typedef fault row_fallback(answer *out, size_t row, void *owner);

enum {
    TIER_WORDS,
    TIER_FRACTIONS,
    TIER_BOUNDS,
    TIER_FALLBACK,
    TIERS
};

/* Checks that every register and jump is in range, so that running it is safe. */
bool routine_is_valid(const routine *self, size_t rows);

/* Fills a column with the routine's results, and counts the rows that each tier took. */
fault routine_run(column *out, size_t taken[TIERS], const routine *self, size_t rows,
                  row_fallback *fallback, void *owner, task *under);

/* Gives all the results of a recurrence's row, from what its columns hold in that row. */
typedef fault recurrence_fallback(answer *out, const column *before, size_t count, size_t row,
                                  task *under);

/* Fills a column for each of `count` routines, whose inputs may be those very columns.
 * engine/interface.py documents it, as run_recurrence. */
fault recurrence_run(column *out, const routine *routines, size_t count, size_t rows,
                     recurrence_fallback *fallback, task *under);

/* Applies a calculation to each row. The columns are equally long, or one has a single row.
 * `remainders` is filled for DIV_MOD. On RESULT_TOO_LARGE, *row is the row at fault. */
fault routine_apply(column *results, column *remainders, size_t *row, const calculation *how,
                    const column *a, const column *b, task *under);
