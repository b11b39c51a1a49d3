"""Pasted signs, names in any script, hints, and decimal commas."""

import json
import math
import unicodedata

import pytest

import contribgames as cg
from contribgames.cli import main
from contribgames.report.text import formula_of
from tests.theory.games import state_of

X, Y = 0.5, 1.5
COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "grösse") for form in ("NFC", "NFD"))


def game_with(formula, parameters=None):
    parameters = {name: [value] for name, value in (parameters or {"w": 3}).items()}
    return cg.Game.from_arrays(["a"], ["b"], reward=formula, budget=2, parameters=parameters)


def paid(formula, parameters=None):
    return state_of(game_with(formula, parameters), {("e1", "a"): X, ("e1", "b"): Y}).rewards["e1"]


@pytest.mark.parametrize(
    ("formulas", "value"),
    [
        ([f"x{sign}y" for sign in "×·⋅∗∙•＊\u2062\u200b\u00a0\u202f"], X * Y),
        (["\ufeffｘ＊ｙ\u200b", "𝑥𝑦", "ｍｉｎ（ｘｙ，１０．５）", "x✖\ufe0fy"], X * Y),
        (["x²+y²", "xˆ2+y＾2", "x∗∗2+y ²"], X**2 + Y**2),
        (["x²y²", "(xy)²", "x²·y²", "xy²x", "(xy)⁺²"], (X * Y) ** 2),
        (["x¹⁰+y¹⁰"], X**10 + Y**10),
        (["2×10⁻³xy", "2e−3xy", "xy÷500", "xy∕500"], X * Y / 500),
        ([f"1{dash}exp({dash}xy)" for dash in "−–‐‑－"], 1 - math.exp(-X * Y)),
        (["√(xy)", "√x√y", "√x·√y", "(xy)^½", "w√(xy)/w", "∜(x²y²)"], math.sqrt(X * Y)),
        (["√x+√y", "2√x/2+√y"], math.sqrt(X) + math.sqrt(Y)),
        (["√min(x,y)"], math.sqrt(X)),
        (["½(x+y)", "½x+½y", "w²(x+y)/18"], (X + Y) / 2),
        (["2^(xy)²"], 2 ** ((X * Y) ** 2)),
    ],
)
def test_pasted_signs_are_read(formulas, value):
    for formula in formulas:
        assert paid(formula) == pytest.approx(value), formula


@pytest.mark.parametrize(
    ("formulas", "message"),
    [
        (["√xy", "√2x", "√(x-y)²"], "how far the root reaches"),
        (
            ["(xy)ⁿ", "2ˣʸ", "(xy)²^3", "³√(xy)", "x³√y", "(xy)⁰·⁵", "(xy)¹/²", "(xy)⁻", "²xy"],
            "written raised",
        ),
        (["1½xy", "1 ½xy", "xy½", "½2"], "unclear how ½ joins"),
        (["0·5xy"], "decimal point or a product"),
        (["x≤y", "x<y"], "no comparisons"),
        (["x—y"], "U\\+2014.*to subtract"),
        (["(xy)^1⁄2"], "write a fraction"),
        (["x××y"], "expected a number"),
        (["1\u00a0000xy", "1\u200b0xy"], "operator is missing"),
        (["x*\u202ey"], "U\\+202E"),
        (["х*y"], "CYRILLIC"),
        (["0,5*x*y", "sqrt(0,5*x*y)", "sum(efforts^0,5)"], "decimal comma"),
    ],
)
def test_what_is_uncertain_is_refused(formulas, message):
    for formula in formulas:
        with pytest.raises(cg.FormulaError, match=message):
            game_with(formula)


@pytest.mark.parametrize(
    ("formula", "hint"),
    [
        *[(formula, "") for formula in ("x2+y2", "weight2*xy", "xyz", "x_y", "logweight*xy", "sqrtx")],
        *[(f"{name}(xy)", "") for name in ("log2", "log10", "lg", "expm1", "sin", "cbrt", "pow", "median")],
        ("weightxy", " To multiply, write weight*x*y."),
        ("xlog(y)", " To multiply, write x*log(...)."),
        ("weight(x+y)", " To multiply, write weight*(...)."),
        ("wieght*xy", " Did you mean 'weight'?"),
        ("sqtr(xy)", " Did you mean 'sqrt'?"),
        ("ln(1+xy)", " Did you mean 'log'?"),
    ],
)
def test_no_hint_changes_the_meaning(formula, hint):
    with pytest.raises(cg.FormulaError) as refusal:
        game_with(formula, {"weight": 3})
    assert str(refusal.value).endswith((f"has 'weight'.{hint}", f"sqrt and sum.{hint}"))


@pytest.mark.parametrize("name", ["m²", "½", "ｘ", "aˆb", "nº"])
def test_a_parameter_comes_before_a_pasted_sign(name):
    assert paid(f"{name}*x*y", {name: 7, "m": 2, "a": 2, "b": 2}) == pytest.approx(7 * X * Y)


@pytest.mark.parametrize("name", ["grösse", "वज़न", "भार", "น้ำหนัก", "무게", "می\u200cزان", "trọng_số"])
def test_a_name_is_read_however_its_marks_are_encoded(name):
    spellings = {unicodedata.normalize(form, name) for form in ("NFC", "NFD")}
    for column in spellings:
        for word in spellings:
            for formula in (f"{word}*x*y", f"`{word}`*xy", f"{word.upper()}²×xy÷3"):
                assert paid(formula, {column: 3}) == pytest.approx(3 * X * Y), formula


def test_columns_are_found_in_a_file_too(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text(f"source,target,{DECOMPOSED}\na,b,3\nb,c,2\n", encoding="utf-8")
    assert cg.load_game(path, reward=f"{COMPOSED}*x*y").to_dict()["projects"][0]["parameters"] == {
        DECOMPOSED: 3
    }
    path.write_text(f"source,target,{DECOMPOSED}\na,b,3\nb,c,many\n", encoding="utf-8")
    with pytest.raises(cg.InputError, match="many"):
        cg.load_game(path, reward=f"{COMPOSED}*x*y")


def test_parameters_that_look_the_same_are_not_confused():
    both = {COMPOSED: 2, DECOMPOSED: 5}
    for name, value in both.items():
        assert paid(f"{name}*x*y", both) == pytest.approx(value * X * Y)
        assert "look the same" in game_with(f"{name}*x*y", both).notes[0]
    assert not game_with("x*y", both).notes
    with pytest.raises(cg.FormulaError, match="may be any of"):
        game_with("grö\u200bsse*x*y", both)


def test_a_picture_fills_in_the_parameters_of_a_pasted_formula():
    assert formula_of(game_with("w²×x²y²"), 0) == "3²×x²y²"


@pytest.mark.parametrize(
    "formula",
    ["min(x, y, 1,5)", "min(x,y,1,5)", "min(1,5*x,1,5*y)", "min(x^2, y^2, w*1,5)", "min(x，y，1，5)"],
)
def test_a_decimal_comma_is_named(formula):
    assert "1,5 is read as the two values 1 and 5" in game_with(formula).notes[0]


@pytest.mark.parametrize(
    "formula",
    ["min(x,1,y)", "min(x, y, 1, 5)", "max(0,5*x*y-1)", "min(x^2,y^2,4)", "min(x,y,1.5,2)", "min(x,y,w1,5)"],
)
def test_an_ordinary_comma_is_not(formula):
    assert not game_with(formula, {"w1": 1}).notes


def test_a_decimal_comma_keeps_its_meaning_and_reaches_the_user(tmp_path, capsys):
    assert paid("min(x+y, 9, 1,5)") == 1
    (path := tmp_path / "edges.csv").write_text("source,target\na,b\n")
    assert main(["describe", str(path), "--reward", "min(x, y, 1,5)", "--json"]) == 0
    assert any("decimal comma" in note for note in json.loads(capsys.readouterr().out)["notes"])
