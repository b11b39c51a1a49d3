"""The list of examples."""

from contribgames.catalog import counterexamples, families, networks
from contribgames.catalog.counterexamples import LEAST_EQUAL_BUDGET
from contribgames.catalog.entry import Catalogue, Example, Parameter
from contribgames.model.citations import cite

_EPS = Parameter("eps", 0.1, lambda eps: 0 < eps < 1, "above 0 and below 1")
_SMALL_EPS = Parameter("eps", 0.1, lambda eps: 0 < eps < 0.5, "above 0 and below 0.5")
_POWER = Parameter("power", 2, lambda power: 1 <= power <= 100, "from 1 to 100")
_M = Parameter("M", 100, lambda m: 2 < m <= 1e100, "above 2, and at most 1e100")
_K = Parameter("k", 3, lambda k: 2 <= k <= 300 and k.is_integer(), "a whole number from 2 to 300", int)
_BUDGET = Parameter(
    "budget", 9, lambda budget: LEAST_EQUAL_BUDGET <= budget <= 1e6, f"from {LEAST_EQUAL_BUDGET} to 1e6"
)

CATALOGUE = Catalogue(
    Example(
        "nash-path",
        f"{cite('sec:model')}, footnote",
        "Nash equilibria can be arbitrarily bad: the outer projects of this path hold one of welfare 4, "
        "and the optimum is 2M. No effort at all is one too, so the price of anarchy under nash is infinite.",
        families.nash_path,
        [_M],
    ),
    Example(
        "linear-triangle",
        cite("exm:noEq"),
        "A triangle with rewards c(x+y) has no pairwise equilibrium.",
        counterexamples.linear_triangle,
    ),
    Example(
        "product-path",
        cite("thm.classC"),
        "With rewards c·xy, both prices are 2/(1+eps): the bound 2 is tight for coordinate-convex rewards.",
        families.product_path,
        [_EPS],
    ),
    Example(
        "sqrt-triangle",
        cite("sec:concave"),
        "A triangle with the concave reward sqrt(xy) has no pairwise equilibrium.",
        counterexamples.sqrt_triangle,
    ),
    Example(
        "min-linear-path",
        cite("thm:MinLinear"),
        "With rewards c·min(x,y), both prices are 2/(1+eps): the bound 2 is tight for concave rewards.",
        families.min_linear_path,
        [_EPS],
    ),
    Example(
        "min-convex-path",
        cite("thm:PoAconvexMinUniform"),
        "With equal budgets, both prices are 2/(1+eps), however convex the reward of the minimum is.",
        families.min_convex_path,
        [_EPS, _POWER],
    ),
    Example(
        "min-no-equilibrium",
        cite("exm:minNoEq"),
        "With unequal budgets, convex rewards of the minimum can leave no pairwise equilibrium.",
        counterexamples.min_no_equilibrium,
    ),
    Example(
        "min-equal-budgets",
        cite("cor:equalBudgetsHardness"),
        "With equal budgets, a mix of convex and concave rewards of the minimum can leave no pairwise "
        "equilibrium.",
        counterexamples.min_equal_budgets,
        [_BUDGET],
    ),
    Example(
        "max-no-potential",
        f"{cite('sec:max')}, footnote",
        "Welfare is no potential for joint moves: two players rise from 2 to 3 while it falls from 8 to 6.",
        counterexamples.max_no_potential,
    ),
    Example(
        "max-path",
        cite("thm:maximum"),
        "With convex rewards of the maximum, the price of anarchy is 2/(1+eps), and that of stability is 1.",
        families.max_path,
        [_EPS, _POWER],
    ),
    Example(
        "no-convergence",
        cite("fig:noConverge"),
        "A strong equilibrium exists, but best responses never reach an equilibrium from the state start.",
        counterexamples.no_convergence,
    ),
    Example(
        "team-nash",
        f"{cite('sec:general')}, footnote",
        "Where projects differ in size, even the best Nash equilibrium can fall short of the optimum, "
        "here by the factor 3/(2+2eps).",
        counterexamples.team_nash,
        [_SMALL_EPS, _POWER],
    ),
    Example(
        "prisoners-dilemma",
        cite("exm:prisonersDilemma"),
        "With two parallel projects, rewards of the maximum can leave no pairwise equilibrium.",
        counterexamples.prisoners_dilemma,
    ),
    Example(
        "team-product-star",
        f"added here, for {cite('cor.classC')}",
        "On teams of k with product rewards, both prices are k/(1+eps): the bound k is tight.",
        families.team_product_star,
        [_K, _EPS],
    ),
    Example(
        "team-min-star",
        f"added here, for {cite('cor.PoAconvexMinUniform')}",
        "On teams of k with rewards of the minimum, both prices are k/(1+eps): the bound k is tight.",
        families.team_min_star,
        [_K, _EPS],
    ),
    Example(
        "les-miserables",
        "D. E. Knuth, The Stanford GraphBase (1993), as shipped with NetworkX",
        "A real network to try things on: the novel's 77 characters, with weights for how often two appear "
        "together, under weight*sqrt(min(x,y)).",
        networks.les_miserables,
    ),
)
