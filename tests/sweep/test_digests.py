"""A study's id ties saved rows to it, so ids never change, and yet cover whatever decides the rows."""

from dataclasses import dataclass, field, fields, replace

import numpy as np
import pytest

from contribgames.model.construction.builder import GameBuilder
from contribgames.sweep.study import Study
from tests.sweep.studies import study_of

FILES = {
    "edges.csv": "source,target,weight,tag\na,b,3,x\nb,c,,y\nc,d,2.5,z\n",
    "teams.csv": "project,player,value,budget\np,a,2,1\np,b,2,3\np,c,2,1\nq,a,5,1\n",
    "hours.csv": "player,budget\na,1\nb,2\nc,3\nd,4\ne,5\n",
}
# As computed by release 0.1.0.
RELEASED = [
    ('model = "path"\nplayers = [4, 5]', 'reward = "x*y"', "sb57ca1512e42"),
    ('file = "edges.csv"', 'reward = "x*y"', "s3c73ea3cf6b5"),
    (
        'file = "edges.csv"',
        'reward = "c*x*y"\nc = "uniform(1, 2)"\nbudget = ["hours.csv", 2]',
        "s0800df023a1d",
    ),
    ('file = "teams.csv"', 'reward = "value*min(efforts)"\nbudget = "budget"', "s4f9e3bf901eb"),
    ('file = ["example:max-path", "example:team-nash"]', "", "sa1a3048fdb0c"),
]


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def values_of(instance):
    return {entry.name: getattr(instance, entry.name) for entry in fields(instance)}


@pytest.mark.parametrize(("network", "game", "released"), RELEASED)
def test_a_study_keeps_its_released_id(folder, network, game, released):
    assert study_of(folder, network=network, game=game).id == released


def test_a_new_field_of_a_network_counts_once_it_is_set(folder):
    @dataclass
    class Grown(GameBuilder):
        caps: np.ndarray | None = None
        floors: np.ndarray | None = None
        member_parameters: dict = field(default_factory=dict)
        cost: str = ""

    file = study_of(folder, network='file = "edges.csv"').files["edges.csv"]

    def digest(**new):
        return replace(file, builder=Grown(**values_of(file.builder) | new)).digest

    assert digest() == digest(notes=["A note."], member_parameters={}) == file.digest
    long = np.zeros(5000)
    settings = [
        {},
        {"caps": long},
        {"caps": np.where(np.arange(5000) == 2500, np.nan, long)},
        {"floors": long},
        {"member_parameters": {"skill": long}},
        {"member_parameters": {"share": long}},
        {"cost": "effort^2"},
    ]
    assert len({digest(**new) for new in settings}) == len(settings)


def test_a_new_field_of_a_study_counts_once_it_is_set(folder):
    @dataclass(frozen=True, eq=False)
    class Grown(Study):
        starts: int = 20
        steps: int = 20

    study = study_of(folder)
    ids = [Grown(**values_of(study), **new).id for new in ({}, {"starts": 5}, {"steps": 5})]
    assert ids[0] == study.id
    assert len(set(ids)) == 3
