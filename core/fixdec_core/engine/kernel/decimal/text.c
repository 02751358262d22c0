/* Numbers from and to text. */
#include <string.h>

#include "number.h"

/* Far past every limit, so larger exponents need not be told apart. */
#define EXPONENT_CAP INT64_C(999999999999)

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool take(const char **cursor, const char *end, char wanted) {
    bool found = *cursor < end && **cursor == wanted;
    *cursor += found;
    return found;
}

/* Steps over a sign, and returns true for a minus. */
static bool take_sign(const char **cursor, const char *end) {
    return !take(cursor, end, '+') && take(cursor, end, '-');
}

static inline span take_digits(const char **cursor, const char *end) {
    const char *start = *cursor, *at = start;
    if (end - at > 32)
        at += digits_span(at, (size_t)(end - at));
    else
        while (at < end && is_digit(*at))
            at++;
    *cursor = at;
    return (span){start, (size_t)(at - start)};
}

static span without_leading_zeros(span digits) {
    while (digits.length && *digits.start == '0') {
        digits.start++;
        digits.length--;
    }
    return digits;
}

/* Reads digits with at most one point among them, checking them in the same pass. It goes from the
 * right, since limbs start there wherever the point is. `out` is left empty on a fault. */
static fault pack(number *out, const char *text, const char *end, bool negative) {
    limb *limbs = number_reserve(out, ((size_t)(end - text) + LIMB_DIGITS - 1) / LIMB_DIGITS);
    if (!limbs)
        return FAULT_NO_MEMORY;
    const char *at = end, *fraction = NULL;
    size_t count = 0;
    while (at > text) {
        size_t whole_limbs = digits_read(limbs + count, at, (size_t)(at - text) / LIMB_DIGITS);
        count += whole_limbs;
        at -= whole_limbs * LIMB_DIGITS;

        /* The limb that holds the point, or the top one, goes a character at a time. */
        limb value = 0, unit = 1;
        while (at > text && unit < LIMB_BASE) {
            if (is_digit(*--at)) {
                value += (limb)(*at - '0') * unit;
                unit *= 10;
            } else if (*at == '.' && !fraction) {
                fraction = at + 1;
            } else {
                number_clear(out);
                return FAULT_INVALID_NUMBER;
            }
        }
        if (unit > 1)
            limbs[count++] = value;
    }
    number_seal(out, count, fraction ? end - fraction : 0, negative);
    return FAULT_NONE;
}

static bool take_exponent(const char **cursor, const char *end, int64_t *exponent) {
    if (!take(cursor, end, 'e') && !take(cursor, end, 'E'))
        return true;
    bool negative = take_sign(cursor, end);
    span digits = take_digits(cursor, end);
    int64_t size = 0;
    for (size_t i = 0; i < digits.length; i++)
        size = size > EXPONENT_CAP / 10 ? EXPONENT_CAP : size * 10 + (digits.start[i] - '0');
    *exponent = negative ? -size : size;
    return digits.length > 0;
}

fault text_read(number *out, span source, int64_t max_digits) {
    const char *text = source.start, *end = text + source.length;
    while (text < end && is_space(*text))
        text++;
    while (text < end && is_space(end[-1]))
        end--;

    bool negative = take_sign(&text, end);
    /* Plain digits that cannot pass the limit need no scan first. Two characters hold a digit. */
    if (end - text >= 2 && end - text <= max_digits) {
        fault problem = pack(out, text, end, negative);
        if (problem != FAULT_INVALID_NUMBER)
            return problem;
    }

    span whole = take_digits(&text, end), fraction = {text, 0};
    if (take(&text, end, '.'))
        fraction = take_digits(&text, end);
    int64_t exponent = 0;
    if (!(whole.length + fraction.length) || !take_exponent(&text, end, &exponent) || text != end)
        return FAULT_INVALID_NUMBER;

    int64_t places = (int64_t)fraction.length - exponent;
    whole = without_leading_zeros(whole);
    if (!whole.length)
        fraction = without_leading_zeros(fraction);
    size_t precision = whole.length + fraction.length;
    if (!precision) {
        out->places = larger(0, places);
        return FAULT_NONE;
    }
    if (larger(1, (int64_t)precision - places) + larger(0, places) > max_digits)
        return FAULT_OPERAND_TOO_LARGE;

    const char *first = whole.length ? whole.start : fraction.start;
    fault problem = pack(out, first, fraction.start + fraction.length, negative);
    out->places = places;
    return problem;
}

/* Writes the limbs' `precision` digits. */
static void unpack(char *text, const number *x, size_t precision) {
    if (!x->count)
        return;
    const limb *limbs = number_limbs(x);
    size_t full = x->count - 1, loose = precision - full * LIMB_DIGITS;
    if (full)
        digits_write(text + loose, limbs, full);
    for (limb top = limbs[full]; loose--; top /= 10)
        text[loose] = (char)('0' + top % 10);
}

/* Writes `whole` digits and then `scale` more. The caller puts the point between them. */
static void write_digits(char *text, const number *x, size_t whole, size_t scale) {
    size_t precision = (size_t)number_precision(x);
    if (x->count <= 1 && x->places >= 0 && scale <= LIMB_DIGITS) {
        limb rest = x->count ? number_limbs(x)[0] : 0;
        for (; scale; scale--, rest /= 10)
            text[whole + scale] = (char)('0' + rest % 10);
        for (; whole; whole--, rest /= 10)
            text[whole - 1] = (char)('0' + rest % 10);
    } else if (!scale) {
        unpack(text, x, precision);
        memset(text + precision, '0', whole - precision);
    } else if (precision > scale) {
        /* Written one place late, so that the whole part can step back and leave the point's. */
        unpack(text + 1, x, precision);
        memmove(text, text + 1, whole);
    } else {
        memset(text, '0', 2 + scale - precision);
        unpack(text + 2 + scale - precision, x, precision);
    }
}

size_t text_write(char *text, const number *x, bool trim) {
    size_t whole = (size_t)larger(1, number_magnitude(x)), scale = (size_t)number_scale(x);
    char *at = text;
    if (x->negative)
        *at++ = '-';
    write_digits(at, x, whole, scale);
    at += whole;
    if (scale) {
        *at = '.';
        at += 1 + scale;
        while (trim && at[-1] == '0')
            at--;
        at -= at[-1] == '.';
    }
    return (size_t)(at - text);
}
