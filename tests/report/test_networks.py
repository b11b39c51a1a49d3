import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import contribgames as cg
from contribgames.report import palette
from contribgames.report.layout import layout_of
from contribgames.report.subgraph import subgraph_of
from contribgames.report.text import before_and_after, formula_of
from tests.report.figures import collisions, drawn, players, strokes, texts, words
from tests.report.games import ODD_SHAPES, game_of, random_game, random_state, state_of


@pytest.fixture
def path_state():
    game = game_of({"a": 4, "b": 1, "c": 2}, ["ab", "bc"])
    return state_of(game, ("e0", "a", 4), ("e0", "b", 1), ("e1", "c", 2))


def test_each_half_is_as_wide_as_its_ends_effort(path_state):
    ax = drawn(path_state)
    a, b, c = players(ax, 3)[0].get_offsets()
    (of_a, wide), (of_b, thin) = strokes(ax, palette.EFFORT)
    ((of_c, offer),) = strokes(ax, palette.UNPAID)
    assert np.array([wide, thin, offer]) / wide == pytest.approx([1, 1 / 4, 2 / 4], abs=0.01)
    for half, start, other in ((of_a, a, b), (of_b, b, a), (of_c, c, b)):
        assert half[[0, -1]] == pytest.approx(np.array([start, (start + other) / 2]), abs=0.5)


def test_area_shows_budget_and_darkness_shows_utility(path_state):
    discs = players(drawn(path_state), 3)[0]
    assert (discs.get_widths() / discs.get_widths()[1]) ** 2 == pytest.approx([4, 1, 2])
    a, b, c = discs.get_facecolor()[:, :3].sum(axis=1)
    assert a == b < c


def test_the_ramp_reads_in_grey():
    assert (np.diff([np.dot(to_rgb(colour), [0.21, 0.72, 0.07]) for colour in palette.RAMP]) < -0.05).all()


def test_a_deviation_is_drawn_over_the_state():
    game = game_of({"a": 1, "b": 1, "c": 1}, ["ab", {"members": ["b", "c"], "reward": "3*x*y"}])
    ax = drawn(cg.check(game, state_of(game, ("e0", "a", 1), ("e0", "b", 1))))
    assert {"Unstable (pairwise): welfare 2", "b: 1 → 3", "c: 0 → 3", "1 → 0", "0 → 1"} <= set(texts(ax))
    thick = [points for points, width in strokes(ax, palette.DEVIATION) if width > 3]
    assert np.array([points[0] for points in thick]) == pytest.approx(
        np.array(players(ax, 3)[0].get_offsets()[1:])
    )


@pytest.mark.parametrize("name", list(cg.examples()))
def test_no_label_collides_or_is_missing_in_the_catalogue(name, tmp_path):
    entry = cg.examples()[name]
    game = entry.game()
    states = [entry.state(state) for state in entry.states]
    verdicts = [cg.check(state.game, state) for state in states]
    for thing in [game, *verdicts, *([states] if states else [])]:
        ax = cg.draw(thing, tmp_path / "picture.svg")
        assert collisions(ax) == []
        assert set(map(str, game.players)) <= {text.split(":")[0] for text in texts(ax)}


def test_names_without_room_are_counted():
    game = cg.example("les-miserables")
    ax = drawn(game, inches=(2.5, 2.5))
    missing = len(set(game.players) - set(texts(ax)))
    assert f"No room for {missing} names." in words(ax)
    assert collisions(ax) == []


def test_states_side_by_side_share_layout_and_scales():
    game = game_of(dict.fromkeys("abcd", 1), ["ab", "bc", "ca", "cd"])
    whole, half = state_of(game, ("e0", "a", 1)), state_of(game, ("e0", "a", 0.5))
    ax = drawn({"Whole": whole, "Half": half})
    left, right = (np.array(discs.get_offsets()) for discs in players(ax, 4))
    assert np.ptp(right - left, axis=0) == pytest.approx([0, 0], abs=1e-9)
    (_, wide), (_, thin) = strokes(ax, palette.UNPAID)
    assert thin / wide == pytest.approx(0.5, abs=0.01)
    assert {"Whole: welfare 0", "Half: welfare 0"} <= set(texts(ax))


def test_a_large_network_says_what_it_left_out():
    game = random_game(2000, 6)
    state = random_state(game)
    ax = drawn(state, inches=(7, 7), around=game.players[17], max_players=25)
    shown = [player for player in game.players if str(player) in [text.get_text() for text in ax.texts]]
    graph = nx.Graph(game.members(project) for project in game.projects)
    subgraph = subgraph_of(game, [state._efforts], around=game.players[17], max_players=25)
    near = graph.subgraph(game.players[at] for at in subgraph.players)
    assert {game.players[17], *graph[game.players[17]]} <= set(near) <= set(shown)
    assert nx.is_connected(near)
    assert f"Left out: 1,975 players and {len(game.projects) - near.size():,} projects." in words(ax)
    assert [inset.patches[0].get_data().values.sum() for inset in ax.child_axes] == [2000] * 3


def test_a_large_verdict_is_drawn_around_its_movers():
    game = random_game(600, 4)
    verdict = cg.check(game, state_of(game))
    labels = {text.split(":")[0] for text in texts(drawn(verdict, inches=(7, 7))) if "→" in text}
    assert set(map(str, verdict.deviations[0].players)) <= labels


@pytest.mark.parametrize("shape", ODD_SHAPES)
def test_odd_games_are_drawn(shape, tmp_path):
    game = ODD_SHAPES[shape]()
    for thing in (game, random_state(game)):
        assert collisions(cg.draw(thing, tmp_path / "picture.tikz")) == []
        assert "nan" not in (tmp_path / "picture.tikz").read_text()


def test_parallel_projects_stay_apart():
    layout = layout_of(subgraph_of(ODD_SHAPES["parallel projects"](), []), seed=0)
    spans = np.linalg.norm(layout.points[:, None] - layout.points, axis=2)
    assert np.sort(spans, axis=1)[:, 1].min() > 0.1


def test_a_grid_is_unfolded_and_the_seed_picks_the_layout():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7))
    points = layout_of(subgraph_of(cg.Game.from_networkx(graph, reward="x*y"), []), seed=3).players
    nearest = np.argsort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, 1]
    assert all(graph.has_edge(player, other) for player, other in enumerate(nearest))
    subgraph = subgraph_of(random_game(30, 4), [])
    first, again, other = (layout_of(subgraph, seed).players for seed in (1, 1, 2))
    assert (first == again).all()
    assert not np.allclose(first, other)


@pytest.mark.parametrize(
    ("formula", "shown"),
    [("w*x*y", "2.5*x*y"), ("2w*x*y", "2(2.5)*x*y"), ("`w` * min(x, y)^w", "2.5 * min(x, y)^2.5")],
)
def test_a_formula_shows_its_parameters_values(formula, shown):
    game = game_of({"a": 1, "b": 1}, [{"members": ["a", "b"], "parameters": {"w": 2.5}}], reward=formula)
    assert formula_of(game, 0) == shown


def test_a_small_gain_still_shows():
    assert before_and_after(1, 1.000002) == "1 → 1.000002"


def test_only_the_given_axes_are_drawn_on(path_state):
    left, right = Figure().subplots(1, 2)
    assert cg.draw(path_state, ax=right, title="") is right
    assert not left.collections
    assert "Welfare" not in words(right)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "picture.jpg"}, "endings of pictures"),
        ({"path": 3}, "a file's path"),
        ({"ax": "left"}, "one Matplotlib Axes"),
        ({"around": "A"}, "no player 'A'.*Did you mean 'a'"),
        ({"max_players": 0}, "from 1 to 1,000"),
        ({"seed": -1}, "seed"),
        ({"size": (3, float("nan"))}, "inches"),
        ({"by": "players"}, "by cannot be used"),
    ],
)
def test_bad_options_are_refused(path_state, options, message):
    with pytest.raises(cg.InputError, match=message):
        cg.draw(path_state, **options)


def test_what_cannot_be_drawn_is_refused(path_state):
    stranger = state_of(game_of({"a": 1, "b": 1}, ["ab"]))
    for thing, message in ((3, "cannot draw"), ([], "empty"), ([path_state, stranger], "one game")):
        with pytest.raises(cg.InputError, match=message):
            drawn(thing)
