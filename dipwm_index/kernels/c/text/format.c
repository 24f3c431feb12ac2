/* Columns to text. fallback/text.py has the same in Python, and must give the same bytes. */
#include "../kernels.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum {
    NUMBER_BYTES = 24,
    /* Halvings of a p-value that leave its exponent two digits. */
    OCTAVES = 320,
    /* In the fixed-point numbers that tell how near a tie is. */
    ONE = 1 << 20,
};

/* The numbers between two powers of two, and the power of ten that may part them. */
typedef struct {
    uint64_t power_of_ten; /* the bits of 10 to the minus `exponent` */
    unsigned exponent;
    double scales[2]; /* to four digits in fixed point: from that power up, and below it */
} Octave;

static char four_digits[10000][4];
static Octave octaves[OCTAVES];

void prepare_formatting(void) {
    for (int n = 0; n < 10000; n++)
        for (int place = 3, rest = n; place >= 0; place--, rest /= 10)
            four_digits[n][place] = (char)('0' + rest % 10);
    for (int n = 0; n < OCTAVES; n++) {
        Octave *octave = octaves + n;
        octave->exponent = (unsigned)floor((n + 1) * log10(2));
        double power = pow(10, -(double)octave->exponent);
        memcpy(&octave->power_of_ten, &power, 8);
        octave->scales[0] = 1000.0 * ONE / power, octave->scales[1] = 10000.0 * ONE / power;
    }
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
    uint32_t digits;
    memcpy(&digits, four_digits[value], 4);
    unsigned zeros = (unsigned)__builtin_ctz((digits & 0x0f0f0f0f) | 1 << 24) / 8;
    digits >>= 8 * zeros;
    memcpy(out, &digits, 4);
    return out + 4 - zeros;
}

static inline __attribute__((always_inline)) char *put_digits(char *out, uint64_t value) {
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

static inline char *put_literal(char *out, const Literal *literal) {
    if (literal->length != 1)
        return put(out, literal->text, literal->length);
    *out = *literal->text;
    return out + 1;
}

static inline char *put_integer(char *out, int64_t value, const Literal *missing) {
    if (__builtin_expect(value >= 0, 1))
        return put_digits(out, (uint64_t)value);
    if (value == INT64_MIN)
        return put_literal(out, missing);
    return put_digits(put(out, "-", 1), (uint64_t)-value);
}

/* Letters, which all have bit 6, and then NULs up to `width`. */
static inline char *put_word(char *out, const char *word, size_t width) {
    if (width % 16)
        return put(out, word, strnlen(word, width));
    typedef uint64_t Sixteen __attribute__((vector_size(16)));
    const uint64_t ones = 0x0101010101010101;
    Sixteen letters = {0}, piece;
    for (size_t i = 0; i < width; i += 16) {
        memcpy(&piece, word + i, 16);
        memcpy(out + i, &piece, 16);
        letters += piece >> 6 & ones;
    }
    return out + ((letters[0] + letters[1]) * ones >> 56);
}

/* Four decimals, with halves rounded away from zero. */
static inline char *put_score(char *out, int64_t score, const Literal *missing) {
    if (score == INT64_MIN)
        return put_literal(out, missing);
    uint64_t rounded = ((uint64_t)(score < 0 ? -score : score) + 50000000) / 100000000;
    *out = '-';
    out = put_digits(out + ((score < 0) & (rounded > 0)), rounded / 10000);
    *out++ = '.';
    return put(out, four_digits[rounded % 10000], 4);
}

/* As "%.3e", which is left to decide whatever is near a tie or out of the usual range. */
static inline char *put_pvalue(char *out, double pvalue) {
    uint64_t bits;
    memcpy(&bits, &pvalue, 8);
    if (1022 - (bits >> 52) < OCTAVES) {
        const Octave *octave = octaves + (1022 - (bits >> 52));
        unsigned lower = bits < octave->power_of_ten, exponent = octave->exponent + lower;
        uint64_t fixed = (uint64_t)(int64_t)(pvalue * octave->scales[lower]) + ONE / 2;
        uint64_t digits = fixed / ONE;
        if ((digits - 1000 < 9000) & ((fixed + 2) % ONE >= 4) & (exponent > 0)) {
            memcpy(out + 1, four_digits[digits], 4);
            memcpy(out + 5, four_digits[exponent], 4);
            out[0] = four_digits[digits][0];
            out[1] = '.', out[5] = 'e', out[6] = '-';
            return out + 9;
        }
    }
    int length = snprintf(out, NUMBER_BYTES, "%.3e", pvalue);
    out[1] = '.'; /* whatever the locale */
    return out + length;
}

static size_t names_size_bound(const Cells *column, size_t rows) {
    const int64_t *numbers = column->values, *ends = column->name_ends;
    size_t longest = 0, size = 0;
    for (size_t i = 0; i < column->name_count; i++)
        if ((size_t)(ends[i + 1] - ends[i]) > longest)
            longest = (size_t)(ends[i + 1] - ends[i]);
    if (longest <= SLACK)
        return rows * longest;
    for (size_t row = 0; row < rows; row++)
        size += (size_t)(ends[numbers[row] + 1] - ends[numbers[row]]);
    return size;
}

size_t formatted_size_bound(const Cells *columns, size_t count, size_t rows) {
    size_t size = SLACK;
    for (const Cells *column = columns; column < columns + count; column++) {
        size += rows * column->suffix.length;
        if (column->style == NAME)
            size += names_size_bound(column, rows);
        else
            size += rows * (column->style >= WORD ? column->width + MAX_MISSING : NUMBER_BYTES);
    }
    return size;
}

static inline char *put_cell(char *out, const Cells *column, size_t row) {
    const int64_t *numbers = column->values;
    if (column->style == NAME) {
        const int64_t *ends = column->name_ends + numbers[row];
        return put_loosely(out, column->names + ends[0], (size_t)(ends[1] - ends[0]));
    }
    if (column->style == INTEGER)
        return put_integer(out, numbers[row], &column->missing);
    if (column->style == SCORE)
        return put_score(out, numbers[row], &column->missing);
    if (column->style == PVALUE)
        return put_pvalue(out, ((const double *)column->values)[row]);
    const char *word = (const char *)column->values + row * column->width;
    if (__builtin_expect(!*word, 0))
        return put_literal(out, &column->missing);
    if (column->style == WORD)
        return put_word(out, word, column->width);
    return put(put_word(put(out, "\"", 1), word, column->width), "\"", 1);
}

size_t format_rows(Literal opening, const Cells *restrict columns, size_t count, size_t rows,
                   char *restrict out) {
    const char *start = out;
    for (size_t row = 0; row < rows; row++) {
        if (opening.length)
            out = put_literal(out, &opening);
        for (const Cells *column = columns; column < columns + count; column++)
            out = put_literal(put_cell(out, column, row), &column->suffix);
    }
    return (size_t)(out - start);
}
