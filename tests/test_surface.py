"""Programs depend on these names, arguments and JSON keys. Add to the lists; never take from them."""

import inspect
import json
import operator

import pytest

import contribgames as cg

ERRORS = ("ContribGamesError", "InputError", "FormulaError")

ARGUMENTS = {
    "best_response": "game state player partner time_limit",
    "check": "game state concept time_limit tolerance alpha",
    "describe": "game",
    "draw": "thing path ax title size around max_players seed x y by",
    "example": "name parameters",
    "examples": "",
    "generate": "model players reward budget parameters seed settings",
    "load_game": "source reward budget format source_column target_column player_column project_column "
    "budget_column repeats header comments delimiter decimal encoding sheet",
    "load_state": "game source format delimiter decimal encoding sheet",
    "optimum": "game time_limit",
    "prices": "game concept time_limit tolerance",
    "reduction": "formula kind",
    "save": "thing path format table",
    "simulate": "game schedule moves start seed max_rounds time_limit tolerance",
    "simulate_many": "game runs schedule moves start seed max_rounds time_limit tolerance",
    "solve": "game concept time_limit tolerance",
    "Game.from_arrays": "sources targets reward budget parameters players repeats",
    "Game.from_dict": "document",
    "Game.from_networkx": "graph reward budget repeats",
    "State.from_records": "game rows",
    "Run": "game schedule moves start seed max_rounds time_limit tolerance",
}

ATTRIBUTES = {
    "Bounds": "exact lower lower_source to_dict upper upper_source",
    "Description": "budgets components guarantees largest_project network notes players projects "
    "reward_class to_dict",
    "Deviation": "after before players state to_dict",
    "Game": "budgets from_arrays from_dict from_networkx members notes players projects to_dict "
    "to_networkx to_pandas to_polars",
    "Optimum": "method notes reason state status to_dict to_networkx to_pandas to_polars upper_bound welfare",
    "Prices": "anarchy best best_state concept game method optimum optimum_state reason stability "
    "status to_dict "
    "to_networkx to_pandas to_polars tolerance worst worst_state",
    "Reduction": "clauses game kind to_assignment to_dict to_state variables",
    "Response": "deviation gain method state status to_dict upper_bound",
    "Run": "finish moves rounds state status step",
    "Runs": "converged_share game interrupted method moves notes optimum rounds seeds statuses "
    "to_dict to_networkx to_pandas to_polars welfares",
    "Simulation": "cycle cycle_start deviations history interrupted kind method moves notes reason rounds "
    "schedule seed start state status steps to_dict to_networkx to_pandas to_polars tolerance "
    "welfare",
    "Solution": "closest concept game guarantee method reason state status to_dict to_networkx to_pandas "
    "to_polars tolerance welfare",
    "State": "from_records game rewards to_networkx to_pandas to_polars to_records utilities welfare",
    "Verdict": "alpha alpha_lower concept deviations method reason state status to_dict to_networkx "
    "to_pandas to_polars tolerance",
}

KEYS = {
    "game": "format version players projects",
    "describe": "players projects components largest_project network budgets class guarantees notes",
    "solve": "status concept guarantee tolerance players projects welfare method reason notes state closest",
    "check": "status concept tolerance welfare method reason deviations notes alpha alpha_lower",
    "deviation": "players state before after",
    "best_response": "status gain upper_bound deviation method",
    "optimum": "status welfare upper_bound state method reason notes",
    "prices": "status concept tolerance optimum worst best anarchy stability method reason notes "
    "optimum_state worst_state best_state",
    "bounds": "lower upper lower_source upper_source",
    "simulate": "status rounds moves welfare state reason method schedule kind seed tolerance deviations "
    "cycle_start cycle history notes",
    "simulate_many": "converged_share rounds welfare optimum runs method notes",
}


def answers():
    game = cg.example("product-path")
    optimum = cg.optimum(game)
    verdict = cg.check(game, optimum.state, alpha=True)
    return {
        "game": game,
        "describe": cg.describe(game),
        "solve": cg.solve(game),
        "check": verdict,
        "deviation": verdict.deviations[0],
        "best_response": cg.best_response(game, optimum.state, game.players[0]),
        "optimum": optimum,
        "prices": cg.prices(game),
        "bounds": cg.prices(game).anarchy,
        "simulate": cg.simulate(game),
        "simulate_many": cg.simulate_many(game, 2),
    }


def test_every_public_name_is_pinned_and_documented():
    assert set(cg.__all__) == {name.split(".")[0] for name in (*ERRORS, *ARGUMENTS, *ATTRIBUTES)}
    assert all(getattr(cg, name).__doc__ for name in cg.__all__)
    assert all(issubclass(getattr(cg, name), cg.ContribGamesError) for name in ERRORS)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_arguments(name):
    assert list(inspect.signature(operator.attrgetter(name)(cg)).parameters) == ARGUMENTS[name].split()


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes(name):
    kind = getattr(cg, name)
    public = {
        member for member in (*dir(kind), *getattr(kind, "__dataclass_fields__", ())) if member[0] != "_"
    }
    assert public == set(ATTRIBUTES[name].split())


def test_json_keys():
    for name, answer in answers().items():
        assert set(json.loads(json.dumps(answer.to_dict(), allow_nan=False))) == set(KEYS[name].split()), name
