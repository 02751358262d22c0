#include "tiers.h"

static bool is_register(const routine *self, int32_t index) {
    return index >= 0 && (size_t)index < self->register_count;
}

static bool is_valid_instruction(const routine *self, size_t at) {
    instruction it = self->code[at];
    if (!is_register(self, it.a) || !is_register(self, it.b))
        return false;
    if (it.opcode == OP_IF || it.opcode == OP_ELSE)
        return it.extra > (int64_t)at && (size_t)it.extra < self->length;
    if (it.opcode == OP_REQUIRE)
        return it.extra == FAULT_DIVISION_BY_ZERO || it.extra == FAULT_OUT_OF_DOMAIN;
    if (it.opcode == OP_SELECT && (!is_register(self, it.extra) || it.extra == it.out))
        return false;
    if (is_rounding(it) && (it.extra < 0 || it.extra > ROUND_UNNECESSARY))
        return false;
    return it.opcode >= 0 && it.opcode <= OP_DECLINE && is_register(self, it.out) &&
           (size_t)it.out >= self->input_count && it.out != it.a && it.out != it.b;
}

bool routine_is_valid(const routine *self, size_t rows) {
    bool valid = self->register_count <= INT32_MAX && self->result < self->register_count &&
                 self->input_count <= self->register_count && self->exact_digits >= 0;
    /* A column with no memory yet is one that a recurrence fills as it goes. */
    for (size_t i = 0; valid && i < self->input_count; i++)
        valid = (!self->inputs[i]->tags && !self->inputs[i]->chunks) ||
                self->inputs[i]->rows == 1 || self->inputs[i]->rows == rows;
    for (size_t at = 0; valid && at < self->length; at++)
        valid = is_valid_instruction(self, at);
    return valid;
}

typedef struct {
    column *out;
    size_t *taken;
    const routine *program;
    word_machine *words; /* This is NULL if the word tier cannot run the routine. */
    row_machine *by_row;
    row_fallback *fallback;
    void *owner;
    task *under;
    summary counted;
} runner;

static bool has_bad_input(const routine *self, size_t row) {
    for (size_t i = 0; i < self->input_count; i++)
        if (self->inputs[i]->bad_rows &&
            column_fault(self->inputs[i], column_index(self->inputs[i], row)))
            return true;
    return false;
}

/* Sets a row that the word tier left open, and adds its digits to *digits. */
static fault run_row(runner *self, size_t row, int64_t *digits) {
    answer found = EMPTY_ANSWER;
    row_report report = {TIER_FRACTIONS, -1};
    fault problem = has_bad_input(self->program, row) ? FAULT_INVALID_NUMBER
                    : self->program->words_only       ? FAULT_DECLINED
                                                      : row_run(&found, &report, self->by_row, row);
    if (problem == FAULT_DECLINED) {
        report = (row_report){TIER_FALLBACK, -1};
        problem = self->fallback(&found, row, self->owner);
    }
    self->taken[report.tier]++;
    if (!problem) {
        *digits += number_written_digits(&found.result);
        problem = column_set(self->out, row, &found.result, found.inexact);
    } else if (is_row_fault(problem)) {
        column_set_bad(self->out, row, problem);
        self->out->coefficients[row] = report.failed_instruction + 1;
        problem = FAULT_NONE;
    }
    answer_clear(&found);
    return problem;
}

/* Refuses results that together pass the limit, and otherwise announces them. `unsealed` is the
 * digits of the rows that are not sealed yet. */
static fault admit_results(runner *self, int64_t unsealed) {
    if (self->out->most_written_digits + unsealed > self->under->max_total)
        column_summarise(&self->counted, self->out);
    if (self->counted.written_digits + unsealed > self->under->max_total)
        return FAULT_TOTAL_TOO_LARGE;
    return task_admit_growing(self->under, self->out->most_written_digits + unsealed);
}

static fault run_block(runner *self, size_t start, size_t count) {
    int64_t row_effort = (int64_t)self->program->length * DIGITS_AN_INSTRUCTION, digits = 0;
    uint8_t open[BLOCK_ROWS] = {0};
    if (!self->words || !words_run(self->out, open, self->words, start, count))
        memset(open, 1, count);
    self->taken[TIER_WORDS] += count;
    for (const uint8_t *at = open; (at = memchr(at, 1, (size_t)(open + count - at))); at++) {
        self->taken[TIER_WORDS]--;
        fault problem = run_row(self, start + (size_t)(at - open), &digits);
        if (problem || (problem = admit_results(self, digits)) ||
            (problem = task_progress(self->under, row_effort)))
            return problem;
    }
    column_seal(self->out, start + count);
    fault problem = admit_results(self, 0);
    return problem ? problem : task_progress(self->under, 10 * row_effort);
}

fault routine_run(column *out, size_t taken[TIERS], const routine *self, size_t rows,
                  row_fallback *fallback, void *owner, task *under) {
    runner run = {out, taken, self, NULL, NULL, fallback, owner, under, {0}};
    int64_t digits = (int64_t)rows;
    for (size_t i = 0; i < self->input_count; i++)
        digits += self->inputs[i]->most_digits;
    fault problem = column_reserve(out, rows, digits, under);
    if (!problem && !(run.by_row = row_machine_new(self)))
        problem = FAULT_NO_MEMORY;
    if (!problem && words_can_run(self) && !(run.words = word_machine_new(self, rows)))
        problem = FAULT_NO_MEMORY;
    for (size_t start = 0; start < rows && !problem; start += BLOCK_ROWS)
        problem = run_block(&run, start, block_rows(start, rows));
    row_machine_free(run.by_row);
    memory_release(run.words);
    return problem;
}
