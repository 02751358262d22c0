/* Takes a repeated field out of a protobuf message, and writes one. */
#pragma once

#include "../column/column.h"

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
char *protobuf_write_text(char *at, const char *text, size_t length, unsigned field);
/* These write each row as an entry of a repeated string field, and move *at past them. */
fault protobuf_write_texts(char **at, const chunk *texts, unsigned field, task *under);
/* A bad row is the empty string. */
fault protobuf_write_column(char **at, const column *values, unsigned field, task *under);
