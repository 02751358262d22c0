#include "row.h"

#include <string.h>

/* Up to this length, writing a power out costs no more than enclosing it. */
#define CHEAP_POWER_DIGITS 18

struct row_machine {
    const routine *program;
    row_context context;
    bool has_loaded;
    /* The inputs' registers borrow their limbs from the columns. The others own theirs. */
    value registers[];
};

/* Never stops a calculation: on terms this short it takes microseconds, and the rows are metered.
 */
static bool never_stop(cancellation *self) {
    (void)self;
    return false;
}

static bool always_admit(task *self, int64_t digits) {
    (void)self, (void)digits;
    return true;
}

row_machine *row_machine_new(const routine *program) {
    size_t bytes = sizeof(row_machine) + program->register_count * sizeof(value);
    row_machine *self = memory_take(bytes);
    if (!self)
        return NULL;
    memset(self, 0, bytes);
    self->program = program;
    self->context.under = (task){{never_stop}, always_admit, program->exact_digits, 0, 0};
    self->context.allows_bounds = program->allows_bounds;
    self->context.has_scale = program->precision.has_scale;
    return self;
}

void row_machine_free(row_machine *self) {
    if (!self)
        return;
    for (size_t i = self->program->input_count; i < self->program->register_count; i++)
        value_clear(&self->registers[i]);
    memory_release(self);
}

/* Loads a row's inputs. Those that serve every row stay loaded from one row to the next. */
static bool load_inputs(row_machine *self, size_t row) {
    const routine *program = self->program;
    for (size_t i = 0; i < program->input_count; i++) {
        const column *input = program->inputs[i];
        if (input->rows == 1 && self->has_loaded)
            continue;
        number *x = &self->registers[i].exact.numerator;
        column_get(x, input, column_index(input, row));
        if (number_written_digits(x) > program->exact_digits)
            return false;
        self->registers[i].natural_scale = number_scale(x);
    }
    return self->has_loaded = true;
}

static fault round_inside(value *out, const value *x, const value *places, rounding mode,
                          row_context *context) {
    int64_t scale;
    bool is_whole;
    fault problem = value_count(&scale, &is_whole, places, context);
    if (problem || !is_whole)
        return problem ? problem : FAULT_DECLINED;
    answer found = EMPTY_ANSWER;
    problem = value_round(&found, x, scale, mode, context);
    out->exact.numerator = found.result;
    out->natural_scale = larger(0, scale);
    return problem;
}

/* Runs COMPARE, MIN or MAX. On a tie, the last two keep `a`. */
static fault choose(value *out, instruction it, const value *a, const value *b,
                    row_context *context) {
    int order;
    fault problem = value_compare(&order, a, b, context);
    if (problem)
        return problem;
    if (it.opcode == OP_COMPARE)
        return value_from_small(out, order_matches(it.extra, order));
    return value_copy(out, order == (it.opcode == OP_MIN ? 1 : -1) ? b : a);
}

static inline fault compute(row_machine *self, instruction it) {
    value *out = &self->registers[it.out];
    const value *a = &self->registers[it.a], *b = &self->registers[it.b];
    row_context *context = &self->context;
    value_clear(out);
    switch (it.opcode) {
    case OP_ADD:
        return value_combine(out, OPERATION_ADD, a, b, context);
    case OP_SUBTRACT:
        return value_combine(out, OPERATION_SUB, a, b, context);
    case OP_MOD:
        return value_combine(out, OPERATION_DIV_MOD, a, b, context);
    case OP_MULTIPLY:
        return value_multiply(out, a, b, context);
    case OP_DIVIDE:
        return value_divide(out, a, b, context);
    case OP_NEGATE:
        return value_negate(out, a);
    case OP_ABS:
        return value_sign(a) < 0 ? value_negate(out, a) : value_copy(out, a);
    case OP_DROP_SCALE: {
        fault problem = value_copy(out, a);
        out->natural_scale = 0;
        return problem;
    }
    case OP_MIN:
    case OP_MAX:
    case OP_COMPARE:
        return choose(out, it, a, b, context);
    case OP_SELECT:
        return value_copy(out, value_sign(&self->registers[it.extra]) ? a : b);
    case OP_ROUND:
        return round_inside(out, a, b, round_mode(self->program, it), context);
    case OP_POWER:
        return value_power(out, a, b, context);
    case OP_SQRT:
        return value_sqrt(out, a, context);
    case OP_ROOT:
        return value_root(out, a, b, context);
    case OP_EXP:
        return value_exp(out, a, context);
    case OP_LN:
        return value_ln(out, a, context);
    case OP_LOG:
        return value_log(out, a, b, context);
    case OP_DENOMINATOR:
        return value_denominator(out, a, context);
    case OP_BETWEEN:
        return value_between(out, a, b, context);
    case OP_PI:
        out->between = BOUNDS_PI;
        return value_approximate(out, true, context);
    default:
        return FAULT_DECLINED;
    }
}

static fault execute(row_machine *self, int64_t *running) {
    const routine *program = self->program;
    for (size_t at = 0; at < program->length;) {
        *running = (int64_t)at;
        instruction it = program->code[at++];
        if (it.opcode == OP_IF || it.opcode == OP_ELSE) {
            if (it.opcode == OP_ELSE || !value_sign(&self->registers[it.a]))
                at = (size_t)it.extra;
        } else if (it.opcode == OP_REQUIRE) {
            if (!value_sign(&self->registers[it.a]))
                return (fault)it.extra;
        } else {
            fault problem = compute(self, it);
            if (problem)
                return problem;
            /* Natural scales multiply, so each is checked before it can overflow. */
            int64_t *natural_scale = &self->registers[it.out].natural_scale;
            if (program->precision.has_scale || self->registers[it.out].is_approximate)
                *natural_scale = 0;
            else if (*natural_scale > program->exact_digits)
                return FAULT_DECLINED;
        }
    }
    *running = -1;
    return FAULT_NONE;
}

static fault finish(answer *out, row_machine *self) {
    const value *result = &self->registers[self->program->result];
    calculation how = self->program->precision;
    if (how.has_scale)
        return value_round(out, result, how.scale, how.mode, &self->context);
    if (result->is_approximate)
        return FAULT_DECLINED;
    return fraction_exact(out, &result->exact, result->natural_scale, &self->context.under);
}

static fault attempt(answer *out, row_report *report, row_machine *self, int64_t power_digits) {
    self->context.power_digits = power_digits;
    self->context.used_bounds = self->context.could_write_power = false;
    fault problem = execute(self, &report->failed_instruction);
    if (!problem)
        problem = finish(out, self);
    if (problem) {
        answer_clear(out);
        out->inexact = false;
    }
    /* With no scale the evaluator may write a power out, and pass a limit before this fault. */
    if (is_row_fault(problem) && self->context.used_bounds && !self->context.has_scale)
        return FAULT_DECLINED;
    /* This tier's own limit is far below the caller's, which only the evaluator may enforce. */
    return problem == FAULT_RESULT_TOO_LARGE ? FAULT_DECLINED : problem;
}

fault row_run(answer *out, row_report *report, row_machine *self, size_t row) {
    if (!load_inputs(self, row))
        return FAULT_DECLINED;
    fault problem = attempt(out, report, self, CHEAP_POWER_DIGITS);
    /* A tie or an exact result is beyond any bounds, so it needs the powers written out. */
    if (problem == FAULT_DECLINED && self->context.could_write_power)
        problem = attempt(out, report, self, self->program->exact_digits);
    report->tier = self->context.used_bounds ? TIER_BOUNDS : TIER_FRACTIONS;
    return problem;
}
