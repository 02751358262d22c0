#include "lanes.h"

/* These keep the machine's memory near a megabyte. */
#define MOST_REGISTERS 256
#define DEEPEST_BRANCH 32
/* A value here has at most 19 whole digits and this many places. */
#define LARGEST_SCALE 36
/* This keeps natural scales within a byte. */
#define MOST_PADDING 200

/* Each row's value is numerator / (denominator * 10^scale). */
typedef struct {
    const int64_t *numerator;
    const int64_t *denominator; /* These are positive. NULL stands for 1. */
    int scale;
    /* The evaluator's terms are longer than these by at most so many zeros. */
    int padding;
    /* These are as in formula/primitives/scales.py. They only count if the request has no scale,
     * and then a row stays open unless its own is at most scale + padding. */
    uint8_t natural_scales[BLOCK_ROWS];
    lanes numerator_room, denominator_room;
} word_register;

struct word_machine {
    const routine *program;
    block rows;
    size_t depth;
    uint8_t active[DEEPEST_BRANCH + 1][BLOCK_ROWS];
    lanes left_room, right_room;
    word_register registers[];
};

bool words_can_run(const routine *program) {
    int depth = 0;
    for (size_t at = 0; at < program->length; at++) {
        opcode kind = (opcode)program->code[at].opcode;
        depth += (kind == OP_IF) - (kind == OP_SELECT);
        if (kind >= OP_MOD || depth > DEEPEST_BRANCH || depth < (kind == OP_ELSE))
            return false;
    }
    return program->register_count <= MOST_REGISTERS &&
           program->exact_digits > WORD_DIGITS + LARGEST_SCALE &&
           program->precision.scale <= SHORT_DIGITS && program->precision.scale >= -SHORT_DIGITS;
}

word_machine *word_machine_new(const routine *program, size_t rows) {
    word_machine *self =
        memory_take(sizeof(*self) + program->register_count * sizeof(word_register));
    if (!self)
        return NULL;
    self->program = program;
    self->rows.count = rows < BLOCK_ROWS ? rows : BLOCK_ROWS;
    memset(self->active[0], 1, BLOCK_ROWS);
    for (size_t index = 0; index < program->register_count; index++) {
        word_register *it = &self->registers[index];
        const column *input = index < program->input_count ? program->inputs[index] : NULL;
        bool is_constant = input && input->rows == 1;
        it->numerator = it->numerator_room;
        it->denominator = NULL;
        it->scale = is_constant ? column_tag(input, 0) : 0;
        it->padding = 0;
        memset(it->natural_scales, it->scale, self->rows.count);
        EACH_ROW (i, &self->rows)
            it->numerator_room[i] = is_constant ? input->coefficients[0] : 0;
    }
    return self;
}

static void load(word_register *out, const column *input, size_t start, word_machine *self) {
    column_block found = {
        .room = out->numerator_room, .own_scales = out->natural_scales, .misfits = self->rows.open};
    column_load(&found, input, start, self->rows.count);
    out->numerator = found.coefficients;
    out->scale = found.scale;
    out->padding = found.padding;
}

/* Copies an array into `room` unless it is there already. NULL stays NULL. */
static const int64_t *kept(int64_t *room, const int64_t *x, const block *rows) {
    return x && x != room ? memcpy(room, x, rows->count * sizeof(*x)) : x;
}

/* Finds the numerators of a and b over a common denominator and scale, and gives `out` those. */
static void align(const int64_t **x, const int64_t **y, word_register *out, const word_register *a,
                  const word_register *b, word_machine *self) {
    const block *rows = &self->rows;
    int64_t *left = self->left_room, *right = self->right_room, *room = out->denominator_room;
    out->scale = (int)larger(a->scale, b->scale);
    *x = lanes_times(left, a->numerator, b->denominator, rows);
    *x = lanes_shift(left, *x, out->scale - a->scale, rows);
    *y = lanes_times(right, b->numerator, a->denominator, rows);
    *y = lanes_shift(right, *y, out->scale - b->scale, rows);
    out->denominator = kept(room, lanes_times(room, a->denominator, b->denominator, rows), rows);
}

static void divide(word_register *out, const word_register *a, const word_register *b,
                   const block *rows) {
    int64_t *numerator = out->numerator_room, *denominator = out->denominator_room;
    out->scale = (int)larger(0, a->scale - b->scale);
    const int64_t *x = lanes_times(numerator, a->numerator, b->denominator, rows);
    kept(numerator, lanes_shift(numerator, x, b->scale - a->scale, rows), rows);
    out->denominator =
        kept(denominator, lanes_times(denominator, b->numerator, a->denominator, rows), rows);
    EACH_ROW (i, rows) {
        if (denominator[i] > 0)
            continue;
        bool fails = !denominator[i] || denominator[i] == INT64_MIN || numerator[i] == INT64_MIN;
        numerator[i] = fails ? leave_open(rows, i) : -numerator[i];
        denominator[i] = fails ? 1 : -denominator[i];
    }
}

/* Fills `out` with a's coefficients at max(0, scale), and `inexact` as lanes_divide does. */
static void round_to(int64_t *out, uint8_t *inexact, const word_register *a, int scale,
                     rounding mode, word_machine *self) {
    const block *rows = &self->rows;
    int dropped = a->scale - scale;
    const int64_t *x = lanes_shift(self->left_room, a->numerator, -dropped, rows);
    if (a->denominator) {
        const int64_t *divisors = lanes_shift(self->right_room, a->denominator, dropped, rows);
        lanes_divide(out, inexact, x, divisors, mode, rows);
    } else if (dropped > SHORT_DIGITS) {
        EACH_ROW (i, rows) {
            out[i] = leave_open(rows, i);
            inexact[i] = 0;
        }
    } else if (dropped > 0) {
        lanes_divide_by(out, inexact, x, POWERS_OF_TEN[dropped], mode, rows);
    } else {
        kept(out, x, rows);
        memset(inexact, 0, rows->count);
    }
    lanes_shift(out, out, -scale, rows);
    if (mode == ROUND_UNNECESSARY && memchr(inexact, TAG_INEXACT, rows->count))
        EACH_ROW (i, rows)
            if (inexact[i])
                leave_open(rows, i);
}

/* Takes the count of places from the block's first row. Rows that want another stay open. */
static bool round_inside(word_register *out, const word_register *a, const word_register *places,
                         rounding mode, word_machine *self) {
    int64_t scale = places->numerator[0];
    if (places->denominator || places->scale || magnitude_of(scale) > SHORT_DIGITS)
        return false;
    EACH_ROW (i, &self->rows)
        if (places->numerator[i] != scale)
            leave_open(&self->rows, i);
    uint8_t inexact[BLOCK_ROWS];
    round_to(out->numerator_room, inexact, a, (int)scale, mode, self);
    out->denominator = NULL;
    out->scale = (int)larger(0, scale);
    memset(out->natural_scales, out->scale, self->rows.count);
    return true;
}

/* Runs the instructions that compare or pick, on operands over a common denominator. */
static void choose(word_register *out, instruction it, word_machine *self) {
    const word_register *a = &self->registers[it.a], *b = &self->registers[it.b];
    const int64_t *x, *y;
    int64_t *result = out->numerator_room;
    align(&x, &y, out, a, b, self);

    const int64_t *picks_a = it.opcode == OP_SELECT ? self->registers[it.extra].numerator : result;
    if (it.opcode != OP_SELECT) {
        /* On a tie, MIN and MAX keep a. */
        int32_t orders = it.opcode == OP_MIN   ? LESS | EQUAL
                         : it.opcode == OP_MAX ? GREATER | EQUAL
                                               : it.extra;
        EACH_ROW (i, &self->rows)
            result[i] = order_matches(orders, (x[i] > y[i]) - (x[i] < y[i]));
    }
    if (it.opcode == OP_COMPARE) {
        out->denominator = NULL;
        out->scale = 0;
        return;
    }
    EACH_ROW (i, &self->rows) {
        int64_t mask = -(int64_t)(picks_a[i] != 0);
        out->natural_scales[i] =
            (uint8_t)((a->natural_scales[i] & mask) | (b->natural_scales[i] & ~mask));
        result[i] = (x[i] & mask) | (y[i] & ~mask);
    }
}

/* Marks the rows that take a branch. It runs on all rows, but only their failures count. */
static void enter_branch(word_machine *self, const int64_t *condition, bool wanted) {
    const uint8_t *outer = self->active[self->depth - 1];
    uint8_t *inner = self->active[self->depth];
    EACH_ROW (i, &self->rows)
        inner[i] = outer[i] & ((condition[i] != 0) == wanted);
    self->rows.active = inner;
}

/* Returns false if the whole block must be left to the next tier. */
static bool compute(word_machine *self, instruction it) {
    word_register *out = &self->registers[it.out];
    const word_register *a = &self->registers[it.a], *b = &self->registers[it.b];
    const block *rows = &self->rows;
    const int64_t *x, *y;
    int64_t *result = out->numerator_room, *room = out->denominator_room;
    uint8_t *restrict natural = out->natural_scales;
    switch (it.opcode) {
    case OP_ADD:
    case OP_SUBTRACT:
        align(&x, &y, out, a, b, self);
        (it.opcode == OP_ADD ? lanes_add : lanes_subtract)(result, x, y, rows);
        EACH_ROW (i, rows)
            natural[i] = a->natural_scales[i] > b->natural_scales[i] ? a->natural_scales[i]
                                                                     : b->natural_scales[i];
        return true;
    case OP_MULTIPLY:
        lanes_multiply(result, a->numerator, b->numerator, rows);
        out->denominator =
            kept(room, lanes_times(room, a->denominator, b->denominator, rows), rows);
        EACH_ROW (i, rows)
            natural[i] = (uint8_t)(a->natural_scales[i] + b->natural_scales[i]);
        out->scale = a->scale + b->scale;
        return out->scale <= LARGEST_SCALE;
    case OP_DIVIDE:
        divide(out, a, b, rows);
        if (!self->program->precision.has_scale)
            EACH_ROW (i, rows) {
                int64_t scale = larger(0, a->natural_scales[i] - b->natural_scales[i]);
                bool fits = scale <= out->scale + a->padding;
                natural[i] = (uint8_t)(fits ? scale : leave_open(rows, i));
            }
        return true;
    case OP_NEGATE:
    case OP_ABS:
    case OP_DROP_SCALE:
        EACH_ROW (i, rows)
            natural[i] = it.opcode == OP_DROP_SCALE ? 0 : a->natural_scales[i];
        lanes_multiply_by(result, a->numerator, it.opcode == OP_DROP_SCALE ? 1 : -1, rows);
        if (it.opcode == OP_ABS)
            EACH_ROW (i, rows)
                result[i] = larger(result[i], a->numerator[i]);
        out->denominator = kept(room, a->denominator, rows);
        out->scale = a->scale;
        return true;
    case OP_ROUND:
        return round_inside(out, a, b, round_mode(self->program, it), self);
    case OP_SELECT:
        self->rows.active = self->active[--self->depth];
        choose(out, it, self);
        return true;
    default:
        choose(out, it, self);
        return true;
    }
}

/* Returns false if the zeros that loading left out could take the evaluator past a limit. */
static bool count_padding(word_machine *self, instruction it) {
    word_register *out = &self->registers[it.out];
    int a = self->registers[it.a].padding, b = self->registers[it.b].padding;
    out->padding = out->denominator || it.opcode == OP_MULTIPLY ? a + b : (int)larger(a, b);
    if (it.opcode == OP_ROUND || it.opcode == OP_COMPARE)
        out->padding = 0;
    return out->padding <= MOST_PADDING &&
           out->padding + WORD_DIGITS + LARGEST_SCALE < self->program->exact_digits;
}

static bool execute(word_machine *self, instruction it) {
    const int64_t *condition = self->registers[it.a].numerator;
    if (it.opcode == OP_IF || it.opcode == OP_ELSE) {
        self->depth += it.opcode == OP_IF;
        enter_branch(self, condition, it.opcode == OP_IF);
    } else if (it.opcode == OP_REQUIRE) {
        EACH_ROW (i, &self->rows)
            if (!condition[i])
                leave_open(&self->rows, i);
    } else {
        return compute(self, it) && count_padding(self, it);
    }
    return true;
}

/* Brings each row to its natural scale, by undoing what loading and aligning did to its zeros. */
static void write_exact(int64_t *coefficients, uint8_t *tags, const word_register *result,
                        const block *rows) {
    memcpy(tags, result->natural_scales, rows->count);
    if (tags[0] == result->scale && !memcmp(tags, tags + 1, rows->count - 1))
        return;
    EACH_ROW (i, rows) {
        int64_t coefficient = coefficients[i];
        int zeros = result->scale - tags[i];
        int64_t power = tags[i] <= SHORT_DIGITS ? (int64_t)POWERS_OF_TEN[magnitude_of(zeros)] : 0;
        if (!power || (zeros > 0 ? coefficient % power != 0
                                 : __builtin_mul_overflow(coefficient, power, &coefficient))) {
            leave_open(rows, i);
            /* Until the row is set again, its tag must not claim that it is long. */
            tags[i] = 0;
        }
        coefficients[i] = power && zeros > 0 ? coefficient / power : coefficient;
    }
}

static bool finish(column *out, word_machine *self, size_t start) {
    const word_register *result = &self->registers[self->program->result];
    calculation how = self->program->precision;
    int64_t *coefficients = out->coefficients + start;
    uint8_t *tags = out->tags + start, scale = (uint8_t)larger(0, how.scale);
    if (how.has_scale) {
        round_to(coefficients, tags, result, (int)how.scale, how.mode, self);
        EACH_ROW (i, &self->rows)
            tags[i] |= scale;
    } else if (result->scale <= SHORT_DIGITS) {
        round_to(coefficients, tags, result, result->scale, ROUND_UNNECESSARY, self);
        write_exact(coefficients, tags, result, &self->rows);
    } else {
        return false;
    }
    EACH_ROW (i, &self->rows)
        if (!is_short_coefficient(coefficients[i]))
            leave_open(&self->rows, i);
    return true;
}

bool words_run(column *out, uint8_t *open, word_machine *self, size_t start, size_t count) {
    const routine *program = self->program;
    self->rows = (block){count, open, self->active[0]};
    self->depth = 0;
    for (size_t i = 0; i < program->input_count; i++) {
        if (program->inputs[i]->rows > 1)
            load(&self->registers[i], program->inputs[i], start, self);
        else if (self->registers[i].scale >= TAG_LONG)
            return false;
    }
    for (size_t at = 0; at < program->length; at++)
        if (!memchr(self->rows.open, 0, self->rows.count) || !execute(self, program->code[at]))
            return false;
    return finish(out, self, start);
}
