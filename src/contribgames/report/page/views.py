"""The states that the report's picture can switch between."""

from dataclasses import dataclass

from contribgames.model.basis import in_words
from contribgames.model.concepts import MOVERS
from contribgames.model.state import State
from contribgames.report.page.analysis import GameAnalysis
from contribgames.report.panels import Panel, optimum_name
from contribgames.report.text import spoken
from contribgames.runtime.text import figure
from contribgames.stability.verdict import Verdict


@dataclass(frozen=True, eq=False)
class View:
    name: str
    state: State
    remark: str
    verdict: Verdict | None = None

    @property
    def panel(self) -> Panel:
        deviations = self.verdict.deviations if self.verdict else ()
        return Panel(self.state.game, self.name, self.state, deviations[0]._move if deviations else None)

    @property
    def caption(self) -> str:
        sentences = [f"Welfare {figure(self.state.welfare)}.", self.remark, _stability(self.verdict)]
        return " ".join(filter(None, sentences))


def views_of(analysis: GameAnalysis) -> list[View]:
    solution, optimum, prices = analysis.solution, analysis.optimum, analysis.prices
    proven = optimum.status == "optimal"
    remark = "No state has more." if proven else "A state with more may exist."
    best = View(optimum_name(proven), optimum.state, remark, analysis.optimum_verdict)
    if solution.state is None:
        closest = solution.closest
        return [View("Most stable state seen", closest.state, "", closest), best] if closest else [best]
    stable = f"Here {MOVERS[spoken(analysis.game, solution.guarantee or solution.concept)]}."
    views, welfare = [View("Equilibrium", solution.state, stable), best], solution.state.welfare
    for word, state, bounds, sign in (
        ("Worst", prices.worst_state, prices.worst, -1),
        ("Best", prices.best_state, prices.best, 1),
    ):
        if state is not None and bounds is not None and sign * (state.welfare - welfare) > 1e-4 * welfare:
            name = f"{word} equilibrium{'' if bounds.exact else ' found'}"
            views.append(View(name, state, f"Here {MOVERS[spoken(analysis.game, prices.concept)]}."))
    return views


def _stability(verdict: Verdict | None) -> str:
    if verdict is None:
        return ""
    if verdict.status == "unstable":
        return f"It is not stable: {verdict.deviations[0]!r}"
    if verdict.status == "stable":
        return f"It is stable too ({in_words(verdict.basis or 'solver')})."
    return f"Whether it is stable is unknown: {verdict.reason}."
