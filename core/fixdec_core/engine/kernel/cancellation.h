/* Lets long work ask whether its caller wants it stopped. */
#pragma once

#include <stdbool.h>

typedef struct cancellation {
    /* Costs about a clock read. Long work asks at least once a millisecond or so. */
    bool (*should_stop)(struct cancellation *self);
} cancellation;

static inline bool is_cancelled(cancellation *cancel) {
    return cancel->should_stop(cancel);
}
