from engine.training.data.swaps import addition_swaps, substitution_swaps


def test_sink_can_be_swapped_for_think_which_learners_confuse_it_with():
    swaps = {swap.phones: swap for swap in substitution_swaps(("S", "IH", "NG", "K"))}
    think, pink = swaps["TH", "IH", "NG", "K"], swaps["P", "IH", "NG", "K"]
    assert (think.word, think.position, think.said, think.expected) == ("think", 0, "S", "TH")
    assert think.is_near
    assert not pink.is_near


def test_every_swap_is_exactly_one_phone_away():
    said = ("K", "AE", "T")
    assert {sum(map(str.__ne__, swap.phones, said)) for swap in substitution_swaps(said)} == {1}
    longer = addition_swaps(said)
    assert {swap.phones[: swap.position] + swap.phones[swap.position + 1 :] for swap in longer} == {said}
    assert ("K", "AE", "T", "S") in [swap.phones for swap in longer]
