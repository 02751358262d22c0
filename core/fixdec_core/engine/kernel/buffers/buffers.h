/* Moves rows between columns and the buffers of Arrow and protobuf. */
#pragma once

#include "../column/column.h"

/* copying.c: copies rows into a column from texts and chunks, and out to Arrow's decimals. */
/* Sets one row from its text. A text outside the grammar makes a bad row, and is no fault. */
fault column_read_text(column *out, size_t row, span text, task *under);
/* Appends and seals a chunk's rows. On a fault, out->rows is the row at fault. */
fault column_read_chunk(column *out, const chunk *source, task *under);
/* Writes a column as Arrow decimals of `width` bytes (16 or 32), with bad rows as nulls.
 * If a row needs more than `precision` digits or `scale` places, the fault is RESULT_TOO_LARGE. */
fault column_write_decimals(uint8_t *values, uint8_t *validity, size_t *row, const column *source,
                            size_t width, int64_t precision, int64_t scale, task *under);

/* distinct.c: numbers the distinct texts of a column, in order of first appearance. */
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

/* protobuf.c: takes a repeated field out of a protobuf message, and writes one. */
/* The entries of one length-delimited field, and the other fields. */
typedef struct {
    size_t entries;
    size_t entry_bytes;
    size_t rest_bytes;
    /* These three are NULL for a pass that only counts. Texts are laid out as a chunk, with
     * entries + 1 offsets. Messages are not copied: each has two offsets, its start and its stop.
     */
    int32_t *offsets;
    char *characters;
    char *rest;
} split;

/* The part of some bytes, fewer than 2^31, that holds a message; and the field that is wanted. */
typedef struct {
    const char *bytes;
    size_t start, stop;
    unsigned field;
    bool is_text;
} wanted_field;

/* The fault is DECLINED for whatever is malformed or unusual, which protobuf must then judge.
 * The pass that fills `out` follows one that has counted into it. */
fault protobuf_split(split *out, wanted_field wanted, task *under);

/* An entry's tag and length take at most this many bytes, for field numbers below 16. */
#define FRAMING_BYTES 6

/* Writes one entry, and returns where it ends. */
char *protobuf_write_text(char *at, span text, unsigned field);
/* These write each row as an entry of a repeated string field, and move *at past them. */
fault protobuf_write_texts(char **at, const chunk *texts, unsigned field, task *under);
/* A bad row is the empty string. */
fault protobuf_write_column(char **at, const column *values, unsigned field, task *under);
