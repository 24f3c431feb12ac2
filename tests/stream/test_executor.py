import threading
from itertools import count, islice

import pytest

from dipwm_index.stream.executor import map_in_order
from dipwm_index.stream.outcomes import SplitError


def test_results_keep_their_order_though_a_later_one_is_done_first():
    second_done = threading.Event()

    def work(item):
        assert second_done.wait(30) if item == 0 else second_done.set() is None
        return item

    assert list(map_in_order(work, range(9), 2)) == list(range(9))


@pytest.mark.parametrize("threads", [1, 3])
def test_parts_take_the_place_of_an_item_that_is_too_large(threads):
    def work(word):
        if len(word) > 1:
            raise SplitError([word[:1], word[1:]])
        return word

    assert "".join(map_in_order(work, ["abc", "d", "efgh"], threads)) == "abcdefgh"


@pytest.mark.parametrize("threads", [1, 3])
def test_only_a_few_items_are_read_ahead(threads):
    items = count()
    results = map_in_order(str, items, threads)
    assert list(islice(results, 5)) == list("01234")
    results.close()
    assert next(items) <= 5 + threads + 1


@pytest.mark.parametrize("threads", [1, 3])
def test_an_error_comes_after_the_results_before_it(threads):
    results = map_in_order(lambda n: 6 // n, [3, 2, 0, 1], threads)
    assert list(islice(results, 2)) == [2, 3]
    with pytest.raises(ZeroDivisionError):
        next(results)
