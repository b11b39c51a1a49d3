"""The words of the report."""

from dataclasses import dataclass

from contribgames.inefficiency.result import Bounds
from contribgames.model.basis import basis_lines
from contribgames.model.concepts import MOVERS, Concept, equilibrium_name
from contribgames.report.page.analysis import GameAnalysis
from contribgames.report.panels import capitalised, in_brief
from contribgames.report.text import brief, shortened, spoken
from contribgames.runtime.text import counted, figure, listed
from contribgames.stability.verdict import alpha_lines

_HEADLINES = {
    "found": "This game has a stable outcome",
    "none": "This game has no stable outcome",
    "unknown": "Whether this game has a stable outcome is unknown",
}
_CARDS = {
    "anarchy": ("Price of anarchy", "The optimum over the worst equilibrium."),
    "stability": ("Price of stability", "The optimum over the best equilibrium."),
    "optimum": ("Optimum", "The greatest welfare of any state."),
    "best": ("Best equilibrium", "The greatest welfare that is stable."),
    "worst": ("Worst equilibrium", "The least welfare that is stable."),
}


def sentence(text: str) -> str:
    return capitalised(text).rstrip(".") + "."


@dataclass(frozen=True)
class Summary:
    analysis: GameAnalysis

    @property
    def status(self) -> str:
        return self.analysis.solution.status

    @property
    def headline(self) -> str:
        return _HEADLINES[self.status]

    @property
    def size(self) -> str:
        game = self.analysis.game
        return f"{counted(len(game.players), 'player')} and {counted(len(game.projects), 'project')}"

    @property
    def opening(self) -> list[str]:
        solution = self.analysis.solution
        name = equilibrium_name(self._concept)
        if solution.state is not None:
            guarantee = spoken(solution.game, solution.guarantee or solution.concept)
            found = f"A {equilibrium_name(guarantee)} was found and checked: {MOVERS[guarantee]}."
            return [found, *basis_lines(solution.basis), self._compared(solution.state.welfare)]
        if solution.status == "none":
            found = f"No {name} exists: from every state, some players would rather move."
        else:
            found = f"No {name} was found, and it was not proven that there is none."
        return [
            found,
            *basis_lines(solution.basis),
            f"The greatest welfare, which is the sum of all utilities, is {self._greatest}.",
        ]

    @property
    def unfinished(self) -> list[str]:
        """Name each part that ended without a full answer."""
        found = self.analysis
        parts = {
            "The search for an equilibrium did not finish": self.status == "unknown"
            and found.solution.reason,
            "The optimum is only bounded": found.optimum.status == "bounded" and found.optimum.reason,
            "The prices are only bounded": found.prices.status == "bounded" and found.prices.reason,
        }
        return [sentence(f"{part}: {reason}") for part, reason in parts.items() if reason]

    @property
    def why(self) -> list[str]:
        """Tell what is known without an equilibrium, besides the obstruction."""
        solution = self.analysis.solution
        lines = []
        if closest := solution.closest:
            lines.append(f"The most stable state seen has welfare {figure(closest.state.welfare)}.")
            lines += [f"It is upset by this: {deviation!r}" for deviation in closest.deviations[:1]]
            lines += alpha_lines(closest)
        if solution.state is None and self.analysis.simulation.status == "cycle":
            lines.append(
                "Taking turns, the players go round in a circle; choose Dynamics above to follow them."
            )
        return lines

    @property
    def prices_remark(self) -> str:
        prices = self.analysis.prices
        name = equilibrium_name(self._concept)
        meaning = f"How much welfare self-interest costs, over every {name}; a price of 1 means none."
        return {
            "exact": meaning,
            "bounded": f"{meaning} A range holds the true value.",
            "none": f"With no {name} to compare with the optimum, there are no prices.",
            "unknown": f"These bounds hold if a {name} exists.",
        }[prices.status]

    @property
    def cards(self) -> list[tuple[str, str, str]]:
        return [(name, in_brief(bounds), meaning) for bounds, name, meaning in self._bounds]

    @property
    def _bounds(self) -> list[tuple[Bounds, str, str]]:
        rows = [(getattr(self.analysis.prices, key), *words) for key, words in _CARDS.items()]
        return [row for row in rows if row[0]]

    @property
    def method(self) -> dict[str, list[str]]:
        found = self.analysis
        solution, run, description = found.solution, found.simulation, found.description
        tolerance, seconds = solution.tolerance, found.time_limit
        proof = [sentence(f"it is stable since {solution.reason}")] if solution.state is not None else []
        rewards = sentence(f"rewards: {description.reward_class}")
        texts = [shortened(text, 80) for text in found.game._formulas.texts]
        formulas = [f"{'Formulas' if len(texts) > 1 else 'Formula'}: {listed(texts)}"] if texts else []
        ranges = [f"{name}: {bounds}." for bounds, name, _ in self._bounds if not bounds.exact]
        return {
            "Game": [sentence(description.network), rewards, *formulas],
            "Concept": [sentence(f"{equilibrium_name(self._concept)}: {MOVERS[self._concept]}")],
            "Equilibrium": [sentence(solution.method), *proof],
            "Optimum": [sentence(found.optimum.method), *basis_lines(found.optimum.basis)],
            "Prices": [*(ranges or [sentence(found.prices.method)]), *basis_lines(found.prices.basis)],
            "Dynamics": [sentence(f"{run.method}, from no effort"), run._lines()[0], *basis_lines(run.basis)],
            "Tolerance": [f"{tolerance:g}: a gain below this share of the rewards at stake is no gain."],
            "Time limit": ["None." if seconds == float("inf") else f"{seconds:g} s for all parts."],
            "Notes on the input": list(found.game.notes) or ["None."],
        }

    @property
    def _concept(self) -> Concept:
        return spoken(self.analysis.game, self.analysis.solution.concept)

    @property
    def _greatest(self) -> str:
        optimum = self.analysis.optimum
        if optimum.status == "optimal":
            return figure(optimum.welfare)
        if optimum.upper_bound == float("inf"):
            return f"at least {figure(optimum.welfare)}"
        return f"between {figure(optimum.welfare)} and {figure(optimum.upper_bound)}"

    def _compared(self, welfare: float) -> str:
        optimum = self.analysis.optimum
        start = f"Its welfare, the sum of all utilities, is {figure(welfare)}"
        if welfare >= optimum.upper_bound * (1 - 1e-6):
            return f"{start}, and no state has more."
        if optimum.status != "optimal":
            return f"{start}; the greatest possible is {self._greatest}."
        percent = 100 * welfare / optimum.welfare
        digits = 3 if percent < 99.9 else 6
        return f"{start}: {brief(percent, digits)}% of the greatest possible, {self._greatest}."
