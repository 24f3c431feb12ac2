/* Columns to text. numpy_twins.py has the same in Python, and must give the same bytes. */
#include "kernels.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { NUMBER_BYTES = 24, POWERS = 300 };

static char four_digits[10000][4];
static double powers_of_ten[POWERS];

void prepare_formatting(void) {
    for (int n = 0; n < 10000; n++)
        for (int place = 3, rest = n; place >= 0; place--, rest /= 10)
            four_digits[n][place] = (char)('0' + rest % 10);
    powers_of_ten[0] = 1;
    for (int i = 1; i < POWERS; i++)
        powers_of_ten[i] = powers_of_ten[i - 1] * 10;
}

static inline char *put(char *out, const char *text, size_t length) {
    memcpy(out, text, length);
    return out + length;
}

/* Like put, but may read and write SLACK bytes too many, which saves a call and its branches. */
static inline char *put_loosely(char *out, const char *text, size_t length) {
    if (length > SLACK)
        return put(out, text, length);
    memcpy(out, text, SLACK);
    return out + length;
}

static inline char *put_below_10000(char *out, uint64_t value) {
    unsigned zeros = (unsigned)((value < 1000) + (value < 100) + (value < 10));
    uint32_t digits;
    memcpy(&digits, four_digits[value], 4);
    digits >>= 8 * zeros;
    memcpy(out, &digits, 4);
    return out + 4 - zeros;
}

static inline char *put_digits(char *out, uint64_t value) {
    if (value < 10000)
        return put_below_10000(out, value);
    if (value >= 1000000000000)
        return out + snprintf(out, NUMBER_BYTES, "%" PRIu64, value);
    uint64_t high = value / 10000;
    if (high < 10000)
        out = put_below_10000(out, high);
    else
        out = put(put_below_10000(out, high / 10000), four_digits[high % 10000], 4);
    return put(out, four_digits[value % 10000], 4);
}

/* INT64_MIN stands for no number. */
static inline char *put_integer(char *out, int64_t value) {
    if (value == INT64_MIN)
        return put(out, "NA", 2);
    *out = '-';
    return put_digits(out + (value < 0), (uint64_t)(value < 0 ? -value : value));
}

/* Letters, which all have bit 6, and then NULs up to `width`. */
static inline char *put_word(char *out, const char *word, size_t width) {
    if (width % 8)
        return put(out, word, strnlen(word, width));
    uint64_t ones = 0x0101010101010101, letters = 0;
    for (size_t i = 0; i < width; i += 8) {
        uint64_t eight;
        memcpy(&eight, word + i, 8);
        memcpy(out + i, &eight, 8);
        letters += eight >> 6 & ones;
    }
    return out + (letters * ones >> 56);
}

/* Four decimals, with halves rounded away from zero. INT64_MIN stands for no score. */
static inline char *put_score(char *out, int64_t score) {
    if (score == INT64_MIN)
        return put(out, "NA", 2);
    uint64_t rounded = ((uint64_t)(score < 0 ? -score : score) + 50000000) / 100000000;
    *out = '-';
    out = put_digits(out + ((score < 0) & (rounded > 0)), rounded / 10000);
    *out++ = '.';
    return put(out, four_digits[rounded % 10000], 4);
}

/* As "%.3e", which is left to decide whatever is near a tie or out of the usual range. */
static inline char *put_pvalue(char *out, double pvalue) {
    if (pvalue > 1e-99 && pvalue < 0.9) {
        uint64_t bits;
        memcpy(&bits, &pvalue, 8);
        /* 1233 / 4096 is log10(2), so this is the exponent or one less. */
        unsigned exponent = (unsigned)(1023 - (bits >> 52)) * 1233 / 4096;
        exponent += pvalue * powers_of_ten[exponent] < 1;
        double scaled = pvalue * powers_of_ten[exponent + 3];
        unsigned digits = (unsigned)(scaled + 0.5);
        if (scaled >= 1000 && digits < 10000 && fabs(scaled - digits) < 0.499999) {
            *out++ = four_digits[digits][0];
            *out++ = '.';
            out = put(put(out, four_digits[digits] + 1, 3), "e-", 2);
            return put(out, four_digits[exponent] + 2, 2);
        }
    }
    int length = snprintf(out, NUMBER_BYTES, "%.3e", pvalue);
    out[1] = '.'; /* whatever the locale */
    return out + length;
}

static size_t names_size_bound(const Field *field, size_t rows) {
    const int64_t *numbers = field->values, *ends = field->name_ends;
    size_t longest = 0, size = 0;
    for (size_t i = 0; i < field->name_count; i++)
        if ((size_t)(ends[i + 1] - ends[i]) > longest)
            longest = (size_t)(ends[i + 1] - ends[i]);
    if (longest <= SLACK)
        return rows * longest;
    for (size_t row = 0; row < rows; row++)
        size += (size_t)(ends[numbers[row] + 1] - ends[numbers[row]]);
    return size;
}

size_t formatted_size_bound(const Field *fields, size_t field_count, size_t rows) {
    size_t size = SLACK;
    for (const Field *field = fields; field < fields + field_count; field++) {
        size += rows * field->suffix_length;
        if (field->kind == 'n')
            size += names_size_bound(field, rows);
        else
            size += rows * (field->kind == 'w' ? field->width : NUMBER_BYTES);
    }
    return size;
}

size_t format_rows(const Field *restrict fields, size_t field_count, size_t rows,
                   char *restrict out) {
    const char *start = out;
    for (size_t row = 0; row < rows; row++)
        for (const Field *field = fields; field < fields + field_count; field++) {
            const int64_t *numbers = field->values;
            if (field->kind == 'n') {
                const int64_t *ends = field->name_ends + numbers[row];
                out = put_loosely(out, field->names + ends[0], (size_t)(ends[1] - ends[0]));
            } else if (field->kind == 'i') {
                out = put_integer(out, numbers[row]);
            } else if (field->kind == 's') {
                out = put_score(out, numbers[row]);
            } else if (field->kind == 'p') {
                out = put_pvalue(out, ((const double *)field->values)[row]);
            } else {
                out = put_word(out, (const char *)field->values + row * field->width, field->width);
            }
            if (field->suffix_length == 1)
                *out++ = *field->suffix;
            else
                out = put(out, field->suffix, field->suffix_length);
        }
    return (size_t)(out - start);
}
