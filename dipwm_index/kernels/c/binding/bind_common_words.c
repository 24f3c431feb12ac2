/* The border of the kernels of `common`. These alone get their working memory themselves, since
 * only the search tells how much it takes. */
#include "binding.h"

static Texts take_texts(Call *call) {
    IN(uint8_t, UINT8, planes);
    IN(int64_t, INT64, spans);
    IN(uint8_t, UINT8, segments);
    IN(uint32_t, UINT32, owners);
    REQUIRE(planes_count % 6 == 0 && spans_count && spans_count % 2 == 0);
    REQUIRE(owners_count % SEGMENTS == 0 && (!owners_count || segments_count % owners_count == 0));
    const int64_t last = (int64_t)planes_count / 6 - 2 * MAX_COMMON;
    for (const int64_t *span = spans; !owners_count && span < spans + spans_count; span += 2)
        IN_RANGE(0 <= span[0] && span[0] <= span[1] && span[1] <= last);
    for (size_t i = 0; i < owners_count; i++)
        IN_RANGE(owners[i] < spans_count / 2);
    if (call->failed)
        return (Texts){0};
    return texts_of(planes, planes_count, spans, spans_count / 2, segments, segments_count, owners,
                    owners_count);
}

KERNEL(grow_words) {
    Texts texts = take_texts(call);
    OUT(SearchParameters, STRUCT(SearchParameters, quorum), params);
    IN(uint8_t, UINT8, stop);
    IN(Node, STRUCT(Node, high), prefixes);
    OUT(Node, STRUCT(Node, high), found);
    REQUIRE(params_count == 1 && stop_count == 1 && !(params->anchored && texts.groups));
    IN_RANGE(0 <= params->first && params->first < params->last && params->last <= params->length);
    REQUIRE(params->length <= MAX_COMMON && params->quorum <= (int64_t)texts.count);
    REQUIRE(0 <= params->errors && params->errors <= MAX_COMMON && params->count >= 0);
    for (size_t i = 0; i < prefixes_count; i++)
        IN_RANGE(!params->anchored ||
                 (0 <= prefixes[i].tag && prefixes[i].tag < texts.spans[texts.count - 1][1]));
    RETURN_IF_FAILED;
    SearchOutput output = {&texts, params, found, found_count, stop, false};
    WITHOUT_GIL(kernels->grow_words(&output, prefixes, prefixes_count));
    return output.out_of_memory ? PyErr_NoMemory() : Py_NewRef(Py_None);
}

KERNEL(measure_words) {
    Texts texts = take_texts(call);
    SIZE(length);
    IN(Node, STRUCT(Node, high), words);
    OUT(uint8_t, UINT8, distances);
    REQUIRE(0 < length && length <= MAX_COMMON && distances_count == words_count * texts.count);
    RETURN_IF_FAILED;
    bool done;
    WITHOUT_GIL(done = kernels->measure_words(&texts, length, words, words_count, distances));
    return done ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

KERNEL(step_words) {
    Texts texts = take_texts(call);
    SIZE(length);
    OUT(Node, STRUCT(Node, high), words);
    REQUIRE(0 < length && length <= MAX_COMMON && !texts.groups);
    RETURN_IF_FAILED;
    bool done;
    WITHOUT_GIL(done = kernels->step_words(&texts, length, words, words_count));
    return done ? Py_NewRef(Py_None) : PyErr_NoMemory();
}
