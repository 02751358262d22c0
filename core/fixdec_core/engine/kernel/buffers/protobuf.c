#include "buffers.h"

enum {
    WIRE_VARINT = 0,
    WIRE_FIXED64 = 1,
    WIRE_DELIMITED = 2,
    WIRE_FIXED32 = 5,
};

/* Reads a varint of at most `most` bytes. */
static inline bool take_varint(uint64_t *out, const uint8_t **at, const uint8_t *end, int most) {
    *out = 0;
    for (int i = 0; i < most && *at < end; i++) {
        uint8_t byte = *(*at)++;
        *out |= (uint64_t)(byte & 0x7F) << 7 * i;
        if (byte < 0x80)
            return true;
    }
    return false;
}

/* Reads a field's tag, and the size of the payload that is left at *at.
 * Tags and sizes of up to four bytes cannot overflow, so every parser agrees on them. */
static inline bool take_field(uint64_t *tag, uint64_t *size, const uint8_t **at,
                              const uint8_t *end) {
    uint64_t ignored;
    if (!take_varint(tag, at, end, 4) || *tag >> 3 == 0)
        return false;
    if (*tag % 8 == WIRE_DELIMITED)
        return take_varint(size, at, end, 4) && *size <= (size_t)(end - *at);
    *size = *tag % 8 == WIRE_FIXED32 ? 4 : *tag % 8 == WIRE_FIXED64 ? 8 : 0;
    if (*tag % 8 == WIRE_VARINT)
        return take_varint(&ignored, at, end, 10);
    return *size && *size <= (size_t)(end - *at);
}

/* Follows RFC 3629: each character has its shortest form, and is no surrogate. */
static bool is_utf8(const uint8_t *at, const uint8_t *end) {
    static const uint32_t LEAST[] = {0, 0x80, 0x800, 0x10000};
    while (at < end) {
        uint32_t code = *at++;
        if (code < 0x80)
            continue;
        int more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
        if (!more || code >= 0xF8 || end - at < more)
            return false;
        code &= 0x3Fu >> more;
        for (int i = 0; i < more; i++, at++) {
            if (*at >> 6 != 2)
                return false;
            code = code << 6 | (*at & 0x3F);
        }
        if (code < LEAST[more] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
            return false;
    }
    return true;
}

static inline bool is_ascii(const uint8_t *text, size_t length) {
    uint8_t bits = 0;
    for (size_t i = 0; i < length; i++)
        bits |= text[i];
    return bits < 0x80;
}

fault protobuf_split(split *out, wanted_field wanted, task *under) {
    split made = {.offsets = out->offsets, .characters = out->characters, .rest = out->rest};
    const uint8_t *bytes = (const uint8_t *)wanted.bytes;
    const uint8_t *at = bytes + wanted.start, *end = bytes + wanted.stop;
    bool is_checked = made.offsets || !wanted.is_text || is_ascii(at, (size_t)(end - at));
    if (made.offsets && wanted.is_text)
        made.offsets[0] = 0;
    while (at < end) {
        const uint8_t *start = at;
        uint64_t tag, size;
        if (!take_field(&tag, &size, &at, end))
            return FAULT_DECLINED;
        if (tag != (wanted.field << 3 | WIRE_DELIMITED)) {
            if (made.rest)
                memcpy(made.rest + made.rest_bytes, start, (size_t)(at - start) + size);
            made.rest_bytes += (size_t)(at - start) + size;
        } else if (!wanted.is_text) {
            if (made.offsets) {
                made.offsets[2 * made.entries] = (int32_t)(at - bytes);
                made.offsets[2 * made.entries + 1] = (int32_t)(at + size - bytes);
            }
            made.entries++;
        } else {
            if (made.offsets) {
                memcpy(made.characters + made.entry_bytes, at, size);
                made.offsets[made.entries + 1] = (int32_t)(made.entry_bytes + size);
            } else if (!is_checked && !is_utf8(at, at + size)) {
                return FAULT_DECLINED;
            }
            made.entries++;
            made.entry_bytes += size;
        }
        at += size;
        fault problem = task_progress(under, (int64_t)size);
        if (problem)
            return problem;
    }
    *out = made;
    return FAULT_NONE;
}

static inline char *write_framing(char *at, unsigned field, size_t length) {
    *at++ = (char)(field << 3 | WIRE_DELIMITED);
    for (; length >= 0x80; length >>= 7)
        *at++ = (char)(length | 0x80);
    *at++ = (char)length;
    return at;
}

char *protobuf_write_text(char *at, span text, unsigned field) {
    at = write_framing(at, field, text.length);
    return (char *)memcpy(at, text.start, text.length) + text.length;
}

fault protobuf_write_texts(char **at, const chunk *texts, unsigned field, task *under) {
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < texts->rows && !problem; row++) {
        span text = chunk_text(texts, row);
        *at = protobuf_write_text(*at, text, field);
        problem = task_progress(under, (int64_t)text.length);
    }
    return problem;
}

fault protobuf_write_column(char **at, const column *values, unsigned field, task *under) {
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < values->rows && !problem; row++) {
        number x;
        column_get(&x, values, row);
        size_t length = column_fault(values, row) ? 0 : text_length(&x);
        *at = write_framing(*at, field, length);
        if (length)
            *at += text_write(*at, &x, false);
        problem = task_progress(under, (int64_t)length);
    }
    return problem;
}
