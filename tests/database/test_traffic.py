from .traffic import covering, kinds_of, plain_id


def test_names_and_values_make_no_new_kind_of_statement():
    one = kinds_of("MATCH (n:`a``b`:N1) WHERE n.k = 'it\\'s' RETURN n LIMIT 5", {"ids": [1, 2]})
    assert one == kinds_of("MATCH (n:`c`:N27Film) WHERE n.k = '' RETURN n LIMIT 10", {"ids": [3]})


def test_other_syntax_or_another_type_of_parameter_does():
    plain = kinds_of("MATCH (n:`a`) RETURN $x", {"x": [1]})
    assert kinds_of("MATCH (n:`a`|`b`) RETURN $x", {"x": [1]}) - plain
    assert kinds_of("MATCH (n:`a`) RETURN $x", {"x": [1, b"bytes"]}) - plain


def test_the_chosen_tests_send_all_that_any_sends():
    sent = {"wide": {1, 2, 3, 5}, "within": {1, 2}, "rare": {3, 4}, "marked": {1}, "silent": set()}
    assert covering(sent, always={"marked", "unrecorded"}) == {"marked", "wide", "rare"}


def test_a_test_has_one_id_with_and_without_its_group():
    assert plain_id("t.py::test[a@b]@commands") == plain_id("t.py::test[a@b]") == "t.py::test[a@b]"
