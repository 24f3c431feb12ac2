/* What the kernels of a genome's index share. docs/genome-format.md describes the file, and
 * structs.py mirrors the constants and structs for Python. The file may be damaged, so each offset
 * in it is checked where it is used. */

enum {
    /* Bytes of zeros on each side of the packed text. */
    TEXT_MARGIN = 32,
    /* An entry has so many letters on each side of its key. */
    FLANK = 8,
    PLANES = FLANK / 2,
    MIN_KEY = 4,
    MAX_KEY = 10,
    BLOCK_ENTRIES = 64,
    /* A candidate on a genome is place << PLACE_SHIFT | number, which sorts by place. */
    PLACE_SHIFT = 24,
    /* In a word that is looked up, marks the set of a letter that must match. */
    EXACT = 0x10,
    /* The letter of a run of lower case. */
    LOWER_CASE = 0x20,
};

/* Four letters a byte, the first on top. */
typedef struct {
    const uint8_t *bytes; /* after the margin */
    int64_t length;
} PackedText;

/* Letters that two bits cannot spell. */
typedef struct {
    int64_t start;
    uint32_t length, letter;
} LetterRun;

/* Part i of a text reaches from offsets[i] to offsets[i + 1], and begins at starts[i] of a genome.
 */
typedef struct {
    const int64_t *starts, *offsets;
    size_t count;
    uint8_t *text; /* with 64 spare bytes */
} Excerpt;

/* The flanks from left to right, a plane for each byte of them; and each key's place, in bytes. */
typedef struct {
    uint8_t planes[PLANES][BLOCK_ENTRIES];
    uint32_t places[BLOCK_ENTRIES];
} EntryBlock;

typedef struct {
    PackedText text;
    const uint32_t *firsts; /* by key, its first entry; and last, their number */
    const EntryBlock *blocks;
    int key_letters;
    int64_t origin;     /* the letter at which place 0 lies */
    size_t first, last; /* the entries that count */
} Shard;

/* The keys at so many bytes of a text. Those that count, from `first_key` on, have in `next` the
 * rank of their next entry. A negative rank, or one beyond the blocks at hand, is another range's.
 */
typedef struct {
    const uint8_t *bytes;
    size_t places, first_key, keys;
    unsigned key_letters;
    int64_t *next;
} EntrySort;

/* Where in a pattern a key is sought. It may overhang either end. */
typedef struct {
    uint32_t number;
    int32_t offset;
    /* These are for a piece of a word. Its candidate lies `shift` letters after its start, give or
     * take `slack`. */
    uint32_t first_letter;
    int16_t shift, slack;
    uint8_t length, errors, key_errors;
    /* Whether the flanks let so much pass that it pays to try it on the text. */
    uint8_t leaky;
} Probe;

/* The entries of a key, and what the key leaves of the budget. */
typedef struct {
    uint32_t first, end;
    uint8_t budget, first_letter, last_letter;
} Bucket;

/* 8-bit shortfalls for the pairs in each plane, from its top bits down, and for the pair that two
 * planes share. The pair next to the key takes in the key's own letter, and so has four forms. */
typedef struct {
    uint8_t inside[PLANES][3][16], shared[2][16], beside_key[2][4][16];
    int first_plane, last_plane; /* the others are all zeros */
} FlankRows;

typedef struct {
    uint64_t *found;
    size_t capacity;
    size_t count; /* above the capacity after an overflow */
    bool damaged;
} Candidates;

/* Letters `from` to `to` of a pattern. */
typedef struct {
    uint32_t pattern;
    int32_t from, to;
} PatternPart;

/* Eight bytes of packed text, the first letter on top. */
static inline uint64_t packed_letters(const uint8_t *bytes) {
    uint64_t letters;
    memcpy(&letters, bytes, 8);
    return __builtin_bswap64(letters);
}

typedef size_t FilterBuckets(const EntryBlock *blocks, const FlankRows *rows, Bucket **next,
                             const Bucket *end, uint32_t *survivors, size_t room);

/* entries.c */
void sort_entries(const EntrySort *sort, EntryBlock *blocks, size_t count);

/* runs.c. False if the runs that it meets are out of order. */
bool paint_runs(const Excerpt *excerpt, const LetterRun *runs, size_t count);

/* lookup.c */
void look_up_motifs(FilterBuckets *filter, const Shard *shard, const Scorer *scorer,
                    const Probe *probes, size_t count, Candidates *out);
void look_up_words(FilterBuckets *filter, const Shard *shard, const uint8_t *sets,
                   const Probe *probes, size_t count, Candidates *out);

/* shares.c */
void part_shares(const Scorer *scorer, const PatternPart *parts, size_t count,
                 const double *following, double *shares);
