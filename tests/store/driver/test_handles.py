import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.store.driver.handles import Handles

handle_lists = st.lists(st.builds("5:{}:{}".format, st.sampled_from(["a", "aé"]), st.text("019é€", max_size=4)))


@given(st.lists(handle_lists, max_size=4), handle_lists)
def test_handles_come_back_as_they_were_given(parts, more):
    handles, plain = Handles.concatenate([Handles.of(part) for part in parts]), [each for p in parts for each in p]
    handles.put_from(len(plain), ["an earlier try"])
    handles.put_from(len(plain), more)
    plain += more
    assert handles.tolist() == plain
    assert handles[np.arange(len(plain))[::-2]].tolist() == plain[::-2]


@given(handle_lists, handle_lists)
def test_handles_are_found_at_their_places(known, asked):
    known = list(dict.fromkeys(known))
    places = [known.index(each) if each in known else -1 for each in asked + known]
    assert Handles.of(known).finder()(asked + known).tolist() == places
