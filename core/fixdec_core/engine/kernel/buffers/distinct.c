#include "buffers.h"

/* The table grows once it has no more than this many slots for each text. */
#define SLOTS_A_TEXT 4
/* A text's entry, its slots and the str that it becomes take about this many digits' memory. */
#define DIGITS_A_TEXT 18

static inline uint64_t mix(uint64_t x) {
    wide product = (wide)x * UINT64_C(0x9E3779B97F4A7C15);
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* Hashes change the time alone. Seeding them by address keeps callers from foreseeing them. */
static inline distinct_text describe(const char *text, size_t length, uint64_t seed) {
    distinct_text it = {text, length, 0, 0, seed + length};
    const char *end = text + length;
    if (length >= 4) {
        it.head = length >= 8 ? LOAD(uint64_t, text) : LOAD(uint32_t, text);
        it.tail = length >= 8 ? LOAD(uint64_t, end - 8) : LOAD(uint32_t, end - 4);
    } else if (length) {
        it.head = (uint8_t)text[0] << 16 | (uint8_t)text[length / 2] << 8 | (uint8_t)end[-1];
    }
    for (size_t at = 8; at + 8 < length; at += 8)
        it.hash = mix(it.hash ^ LOAD(uint64_t, text + at));
    it.hash = mix(mix(it.hash ^ it.head) ^ it.tail);
    return it;
}

/* Returns the slot that holds the text, or else the empty one where it belongs. */
static inline uint32_t *slot_for(const distinct_texts *self, distinct_text wanted) {
    for (size_t at = wanted.hash;; at++) {
        uint32_t *slot = &self->slots[at & (self->slot_count - 1)];
        if (!*slot)
            return slot;
        const distinct_text *found = &self->texts[*slot - 1];
        if (found->hash == wanted.hash && found->length == wanted.length &&
            found->head == wanted.head && found->tail == wanted.tail &&
            (wanted.length <= 16 || !memcmp(found->text, wanted.text, wanted.length)))
            return slot;
    }
}

static fault grow(distinct_texts *self, task *under) {
    size_t capacity = self->count ? 2 * self->count : 16, slot_count = SLOTS_A_TEXT * capacity;
    fault problem = task_admit(under, DIGITS_A_TEXT * (int64_t)capacity);
    if (problem)
        return problem;
    distinct_text *texts = memory_take(capacity * sizeof(*texts) + slot_count * sizeof(uint32_t));
    if (!texts)
        return FAULT_NO_MEMORY;
    distinct_texts grown = {texts, self->count, (uint32_t *)(texts + capacity), slot_count};
    memset(grown.slots, 0, slot_count * sizeof(uint32_t));
    for (size_t i = 0; i < self->count; i++)
        *slot_for(&grown, texts[i] = self->texts[i]) = (uint32_t)i + 1;
    memory_release(self->texts);
    *self = grown;
    return FAULT_NONE;
}

fault distinct_add(distinct_texts *self, int32_t *numbers, const chunk *source, task *under) {
    uint64_t seed = mix((uintptr_t)self);
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < source->rows && !problem; row++) {
        if (self->count * SLOTS_A_TEXT == self->slot_count && (problem = grow(self, under)))
            break;
        span text = chunk_text(source, row);
        distinct_text it = describe(text.start, text.length, seed);
        uint32_t *slot = slot_for(self, it);
        if (!*slot) {
            self->texts[self->count++] = it;
            *slot = (uint32_t)self->count;
        }
        numbers[row] = (int32_t)*slot - 1;
        problem = task_progress(under, (int64_t)it.length);
    }
    return problem;
}
