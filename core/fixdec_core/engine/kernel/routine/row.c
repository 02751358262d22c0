#include "tiers.h"
#include "value.h"

struct row_machine {
    const routine *program;
    row_context context;
    bool has_loaded;
    /* The inputs' registers borrow their limbs from the columns. The others own theirs. */
    value registers[];
};

row_machine *row_machine_new(const routine *program) {
    size_t bytes = sizeof(row_machine) + program->register_count * sizeof(value);
    row_machine *self = memory_take(bytes);
    if (!self)
        return NULL;
    memset(self, 0, bytes);
    self->program = program;
    /* Nothing meters a calculation on terms this short. Rows are metered instead. */
    self->context.under = (task){.max_digits = program->exact_digits, .admitted = INT64_MAX};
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

/* Runs ROUND or ROUND_SIG. */
static fault round_inside(value *out, instruction it, const value *x, const value *digits,
                          row_machine *self) {
    bool is_significant = it.opcode == OP_ROUND_SIG;
    int64_t count, magnitude = 0;
    fault problem = value_count(&count, digits, is_significant ? 1 : INT64_MIN, &self->context);
    if (problem || (is_significant && !value_sign(x)))
        return problem;
    if (is_significant && (problem = value_magnitude(&magnitude, x, &self->context)))
        return problem;
    answer found = EMPTY_ANSWER;
    rounding mode = round_mode(self->program, it);
    problem = value_round(&found, x, count - magnitude, mode, &self->context);
    out->exact.numerator = found.result;
    out->natural_scale = larger(0, count - (is_significant ? number_magnitude(&found.result) : 0));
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
    case OP_ROUND_SIG:
        return round_inside(out, it, a, b, self);
    case OP_FACTORIAL: {
        int64_t count;
        fault problem = value_count(&count, a, 0, context);
        return problem ? problem : fraction_factorial(&out->exact, count, &context->under);
    }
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

/* Tells whether an instruction's natural scale is known. That of a value between bounds is not.
 * Nor is that of what comes from one, such as its product with zero, until a rounding or a choice.
 * In a formula with neither, the evaluator would write the value out, and might pass a limit. */
static inline bool knows_scale(const row_machine *self, instruction it) {
    const value *all = self->registers;
    int64_t most = self->program->exact_digits;
    if (all[it.out].is_approximate || all[it.out].natural_scale > most)
        return false;
    return larger(all[it.a].natural_scale, all[it.b].natural_scale) <= most || is_rounding(it) ||
           it.opcode == OP_COMPARE || it.opcode == OP_SELECT || it.opcode == OP_MIN ||
           it.opcode == OP_MAX;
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
            if (program->precision.has_scale)
                self->registers[it.out].natural_scale = 0;
            else if (!knows_scale(self, it))
                self->registers[it.out].natural_scale = program->exact_digits + 1;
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
    if (result->natural_scale > self->program->exact_digits)
        return FAULT_DECLINED;
    return fraction_exact(out, &result->exact, result->natural_scale, &self->context.under);
}

static fault attempt(answer *out, row_report *report, row_machine *self, bool writes_out) {
    self->context.writes_out = writes_out;
    self->context.used_bounds = self->context.could_write_out = false;
    fault problem = execute(self, &report->failed_instruction);
    if (!problem)
        problem = finish(out, self);
    if (problem)
        answer_clear(out);
    /* With no scale the evaluator may write a power out, and pass a limit before this fault. */
    if (is_row_fault(problem) && self->context.used_bounds && !self->context.has_scale)
        return FAULT_DECLINED;
    /* This tier's own limit is far below the caller's, which only the evaluator may enforce. */
    return problem == FAULT_RESULT_TOO_LARGE ? FAULT_DECLINED : problem;
}

fault row_run(answer *out, row_report *report, row_machine *self, size_t row) {
    if (!load_inputs(self, row))
        return FAULT_DECLINED;
    fault problem = attempt(out, report, self, false);
    /* A tie or an exact result is beyond any bounds, so it needs the long values written out. */
    if (problem == FAULT_DECLINED && self->context.could_write_out)
        problem = attempt(out, report, self, true);
    report->tier = self->context.used_bounds ? TIER_BOUNDS : TIER_FRACTIONS;
    return problem;
}
