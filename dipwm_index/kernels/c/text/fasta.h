/* Tidy FASTA to one text of letters. Python reads whatever else a file may hold. */

/* Has bits from INVALID up where the text is not ACGTUN, in either case. */
INLINE Vector odd_letters(Vector text) {
    return letter_numbers(text) & (Vector)((text & 0xdf) != 'N');
}

/* Copy a line, and up to a vector more. Returns whether the line has only letters. */
INLINE bool copy_letters(uint8_t *to, const uint8_t *line, size_t width, const uint8_t *end) {
    Vector odd = {0}, piece = {0};
    for (; width > WIDTH; width -= WIDTH, line += WIDTH, to += WIDTH) {
        store(to, load(line));
        odd |= odd_letters(load(line));
    }
    if (__builtin_expect(end - line >= WIDTH, 1)) {
        piece = load(line);
    } else {
        uint8_t last[WIDTH] = {0};
        piece = load(memcpy(last, line, width));
    }
    store(to, piece);
    return !at_most(splat(INVALID), odd | (odd_letters(piece) & ~lanes_past(width)));
}

/* Add the name in a header, which must be of plain ASCII, and mark where its record starts. */
INLINE bool add_record(Fasta *out, const uint8_t *header, const uint8_t *end) {
    const uint8_t *name = header + 1, *after = name;
    while (after != end && *after > ' ' && *after < 0x80)
        after++;
    if (after == name || (after != end && *after > ' ') || out->records == out->capacity ||
        memchr(after, '\r', (size_t)(end - after)))
        return false;
    memcpy(out->names + out->names_length, name, (size_t)(after - name));
    out->names_length += (size_t)(after - name);
    out->names[out->names_length++] = '\n';
    out->letters[out->length++] = '>';
    out->starts[out->records++] = (int64_t)out->length;
    return true;
}

/* Add a text that may begin inside a line of letters. Returns whether it is tidy. */
static TARGET bool join_lines(const uint8_t *text, size_t length, Fasta *result) {
    Fasta out = *result;
    const uint8_t *end = text + length;
    for (const uint8_t *line = text; line < end;) {
        const uint8_t *stop = memchr(line, '\n', (size_t)(end - line));
        size_t width = (size_t)((stop ? stop : end) - line);
        bool header = line > text && *line == '>';
        if (header ? !add_record(&out, line, line + width)
                   : !copy_letters(out.letters + out.length, line, width, end))
            return false;
        out.length += header ? 0 : width;
        if (!stop)
            break;
        /* Most lines are as long as the one before, which saves looking for their ends. */
        line = stop + 1, out.line_ends++;
        while (!header && (size_t)(end - line) > width && line[width] == '\n' &&
               copy_letters(out.letters + out.length, line, width, end))
            line += width + 1, out.length += width, out.line_ends++;
    }
    *result = out;
    return true;
}
