/* The link from long work back to whoever may want it stopped. */
#ifndef FIXDEC_JOB_H
#define FIXDEC_JOB_H

#include <stdbool.h>

typedef struct job {
    /* Costs about a clock read. Long work asks at least once a millisecond or so. */
    bool (*should_stop)(struct job *self);
} job;

static inline bool job_stopped(job *work) {
    return work->should_stop(work);
}

#endif
