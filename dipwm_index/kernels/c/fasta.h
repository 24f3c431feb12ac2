/* Tidy FASTA to one text of letters. Python reads whatever else a file may hold. */

/* Whether all are ACGTUN, in either case. Reads up to a vector too many, which must be so too. */
INLINE bool only_letters(const uint8_t *text, size_t length) {
    Vector highest = {0};
    for (size_t i = 0; i < length; i += WIDTH) {
        Vector own = load(text + i);
        highest |= letter_numbers(own) & (Vector)((own & 0xdf) != 'N');
    }
    return !at_most(splat(INVALID), highest);
}

/* Add the name in a header, which must be of plain ASCII, and mark where its record starts. */
INLINE bool add_record(Fasta *out, const uint8_t *header, const uint8_t *end) {
    const uint8_t *name = header + 1, *after = name;
    while (after<end && * after> ' ' && *after < 0x80)
        after++;
    if (after == name || (after<end && * after> ' ') || out->records == out->capacity)
        return false;
    memcpy(out->names + out->names_length, name, (size_t)(after - name));
    out->names_length += (size_t)(after - name);
    out->names[out->names_length++] = '\n';
    out->letters[out->length++] = 'N'; /* until the letters have been checked */
    out->starts[out->records++] = (int64_t)out->length;
    return true;
}

/* The text may begin inside a line of letters. Returns whether it is tidy. */
static TARGET bool join_lines(const uint8_t *text, size_t length, Fasta *out) {
    const uint8_t *line = text, *end = text + length;
    size_t in_headers = 0;
    bool inside = !memchr(text, '>', length);
    while (line < end) {
        const uint8_t *stop = memchr(line, '\n', (size_t)(end - line));
        size_t width = (size_t)((stop = stop ? stop : end) - line);
        if (line > text && *line == '>') {
            if (!add_record(out, line, stop))
                return false;
            in_headers += width, line = stop + 1;
            continue;
        }
        uint8_t *to = out->letters + out->length;
        memcpy(to, line, width);
        to += width, line = stop + 1;
        /* Inside a record, most lines are as long as the one before. Should two short ones seem to
         * be one such, the check finds the line end between them. */
        for (; inside && width && end - line > (ptrdiff_t)(width + 64) && line[width] == '\n';
             to += width, line += width + 1)
            for (size_t i = 0; i < width; i += 64)
                memcpy(to + i, line + i, 64);
        out->length = (size_t)(to - out->letters);
    }
    out->line_ends = length - in_headers - (out->length - out->records);
    memset(out->letters + out->length, 'N', 64);
    if (!only_letters(out->letters, out->length))
        return false;
    for (size_t i = 0; i < out->records; i++)
        out->letters[out->starts[i] - 1] = '>';
    return true;
}
