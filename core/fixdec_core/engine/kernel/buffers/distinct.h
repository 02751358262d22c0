/* Numbers the distinct texts of a column, in order of first appearance. */
#pragma once

#include "../column/column.h"

typedef struct {
    const char *text; /* This points into the chunk where the text first appeared. */
    size_t length;
    /* With the length, these tell any two texts of up to 16 bytes apart. */
    uint64_t head, tail;
    uint64_t hash;
} distinct_text;

/* It starts as all zeros. Give it back with memory_release(texts). */
typedef struct {
    distinct_text *texts;
    size_t count;
    /* This hash table follows `texts` in their block. A slot holds a text's number + 1, or 0. */
    uint32_t *slots;
    size_t slot_count;
} distinct_texts;

/* Fills in the number of each row's text, in a chunk of texts with no nulls. */
fault distinct_add(distinct_texts *self, int32_t *numbers, const chunk *source, task *under);
