"""A field that is added later is copied, pickled and fingerprinted without a word elsewhere."""

import dataclasses
import pickle

import numpy as np
import pytest

import contribgames as cg
from contribgames.model.network import Network
from contribgames.runtime.fields import fingerprint, per


@dataclasses.dataclass(frozen=True, eq=False)
class Capped(Network):
    caps: np.ndarray = dataclasses.field(metadata=per("membership"))


@dataclasses.dataclass(frozen=True, eq=False)
class Careless(Network):
    caps: np.ndarray


def two_edges(kind, caps):
    game = cg.Game.from_arrays([0, 2], [1, 3], reward="x*y")._indexed
    network = kind(game.network.budgets, game.network.starts, game.network.members, np.array(caps))
    return dataclasses.replace(game, network=network)


def test_a_restriction_keeps_its_part_of_a_new_field():
    assert two_edges(Capped, [1, 2, 3, 4]).restrict(np.array([1])).game.network.caps.tolist() == [3, 4]


def test_a_field_without_an_axis_is_not_silently_dropped():
    with pytest.raises(KeyError, match="axis"):
        two_edges(Careless, [1, 2, 3, 4]).restrict(np.array([1]))


@pytest.mark.parametrize(("caps", "same"), [([1, 2, 1, 2], True), ([1, 2, 1, 3], False)])
def test_components_share_a_fingerprint_only_if_the_new_field_agrees(caps, same):
    game = two_edges(Capped, caps)
    one, other = (fingerprint(game.restrict(np.array([project])).game) for project in (0, 1))
    assert (one == other) == same


def test_arrays_stay_read_only_through_a_pickle():
    game = pickle.loads(pickle.dumps(two_edges(Capped, [1, 2, 3, 4])))
    assert game.network.caps.tolist() == [1, 2, 3, 4]
    assert not any(array.flags.writeable for array in (game.network.caps, game.rewards.coefficient))
