/* How a kernel function fails, or is stopped. */
#pragma once

#include <stdbool.h>

/* Codes 1 to 8 mirror FaultCode in engine/interface.py. */
typedef enum {
    FAULT_NONE = 0,
    FAULT_INVALID_NUMBER = 1,
    FAULT_OPERAND_TOO_LARGE = 2,
    FAULT_RESULT_TOO_LARGE = 3,
    FAULT_TOTAL_TOO_LARGE = 4,
    FAULT_DIVISION_BY_ZERO = 5,
    FAULT_ROUNDING_NECESSARY = 6,
    FAULT_OUT_OF_DOMAIN = 7,
    FAULT_UNDECIDABLE = 8,
    /* A fast path leaves this input to a slower one that can take any. */
    FAULT_DECLINED,
    FAULT_NO_MEMORY,
    FAULT_STOPPED,
} fault;

/* Lets long work ask whether its caller wants it stopped. */
typedef struct cancellation {
    /* Costs about a clock read. Long work asks at least once a millisecond or so.
     * It is NULL for work that is too short to be worth stopping. */
    bool (*should_stop)(struct cancellation *self);
} cancellation;

static inline bool is_cancelled(cancellation *cancel) {
    return cancel->should_stop && cancel->should_stop(cancel);
}
