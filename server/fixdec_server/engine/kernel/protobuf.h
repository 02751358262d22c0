/* Takes a repeated field out of a protobuf message, and writes one. */
#ifndef FIXDEC_PROTOBUF_H
#define FIXDEC_PROTOBUF_H

#include "chunk.h"

/* The entries of one length-delimited field, laid out as a chunk of texts, and the other fields. */
typedef struct {
    size_t entries;
    size_t entry_bytes;
    size_t rest_bytes;
    /* These three are NULL for a pass that only counts. `offsets` has entries + 1 items. */
    int32_t *offsets;
    char *characters;
    char *rest;
} split;

/* Splits a message of under 2^31 bytes by field number. With `is_text`, entries must be UTF-8.
 * The fault is DECLINED for whatever is malformed or unusual, which protobuf must then judge. */
fault protobuf_split(split *out, const char *message, size_t length, unsigned field, bool is_text,
                     task *under);

/* An entry's tag and length take at most this many bytes, for field numbers below 16. */
#define FRAMING_BYTES 6

/* These write each row as an entry of a repeated string field, and move *at past them. */
fault protobuf_write_texts(char **at, const chunk *texts, unsigned field, task *under);
/* A bad row is the empty string. */
fault protobuf_write_column(char **at, const column *values, unsigned field, task *under);

#endif
