/* What one entry into the kernel runs under: its limits, and whoever meters it. */
#pragma once

#include <stdint.h>

#include "fault.h"

/* A step on fewer digits takes a few microseconds, which is not worth telling anyone. */
#define METERED_DIGITS 4000

typedef struct task {
    cancellation cancel; /* First, so that a cancellation can be cast back to its task. */
    bool (*admit)(struct task *self, int64_t digits);
    int64_t max_digits;
    int64_t max_total;
    int64_t admitted;
    int64_t unpolled; /* Work on this many digits has gone by since the last poll. */
} task;

/* Asks leave to work on so many digits. Call it before taking their memory. */
static inline fault task_admit(task *self, int64_t digits) {
    if (digits < METERED_DIGITS || digits <= self->admitted)
        return FAULT_NONE;
    self->admitted = digits;
    return self->admit(self, digits) ? FAULT_NONE : FAULT_STOPPED;
}

/* Does the same for digits that keep growing. It asks ahead, since each ask waits for the GIL. */
static inline fault task_admit_growing(task *self, int64_t digits) {
    return digits > self->admitted ? task_admit(self, digits + digits / 4) : FAULT_NONE;
}

/* Does the same for the results of a column so far, and refuses them if they pass the limit. */
static inline fault task_admit_results(task *self, int64_t digits) {
    return digits > self->max_total ? FAULT_TOTAL_TOO_LARGE : task_admit_growing(self, digits);
}

/* Counts a loop's digits, and polls when enough have gone by. */
static inline fault task_progress(task *self, int64_t digits) {
    enum {
        ROW_OVERHEAD = 32,
        POLL_DIGITS = 100000
    };
    self->unpolled += digits + ROW_OVERHEAD;
    if (self->unpolled < POLL_DIGITS)
        return FAULT_NONE;
    self->unpolled = 0;
    return is_cancelled(&self->cancel) ? FAULT_STOPPED : FAULT_NONE;
}
