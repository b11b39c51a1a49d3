"""The paper's dynamics in plain Python, for the two classes with a closed rule.

It shares no code with the package. The benchmark uses it as its yardstick.
"""

import math

SLIGHT = 1e-9


class Plain:
    """`edges` are `(u, v, weight)`, and `efforts[v][e]` is what player v gives to edge e."""

    def __init__(self, budgets, edges):
        self.budgets, self.edges = list(budgets), list(edges)
        self.efforts = [{} for _ in self.budgets]
        for edge, (u, v, _) in enumerate(self.edges):
            self.efforts[u][edge] = self.efforts[v][edge] = 0.0
        self.rounds = self.moves = 0

    def offers(self, player):
        """Return what the partner gives to each of a player's edges."""
        offers = {}
        for edge in self.efforts[player]:
            u, v, _ = self.edges[edge]
            offers[edge] = self.efforts[u + v - player][edge]
        return offers

    def utility(self, efforts, offers):
        return sum(self.edges[edge][2] * self.shape(effort, offers[edge]) for edge, effort in efforts.items())

    def gains(self, player, efforts, offers):
        return (
            self.utility(efforts, offers) > self.utility(self.efforts[player], self.offers(player)) + SLIGHT
        )

    def plan(self, actor):
        """Return the new efforts of those who move; an actor is a player, or their number plus an edge."""
        if actor < len(self.budgets):
            offers = self.offers(actor)
            efforts = self.best_response(actor, offers)
            return {actor: efforts} if self.gains(actor, efforts, offers) else {}
        edge = actor - len(self.budgets)
        u, v, _ = self.edges[edge]
        mine, theirs = self.bilateral_best_response(edge, u, v)
        if self.gains(u, mine, self.offers(u) | {edge: theirs[edge]}) and self.gains(
            v, theirs, self.offers(v) | {edge: mine[edge]}
        ):
            return {u: mine, v: theirs}
        return {}

    def play(self, actors):
        """Play one round, in which these actors have a turn."""
        self.rounds += 1
        for plan in filter(None, [self.plan(actor) for actor in actors]):
            self.moves += 1
            for player, efforts in plan.items():
                self.efforts[player] = efforts

    def random_turn(self, random):
        return [random.randrange(len(self.budgets) + len(self.edges))]

    def concurrent_turns(self, random):
        count = len(self.budgets)
        picks = [random.choice([v, *(count + edge for edge in self.efforts[v])]) for v in range(count)]
        pairs = [count + e for e, (u, v, _) in enumerate(self.edges) if picks[u] == picks[v] == count + e]
        return [v for v in range(count) if picks[v] == v] + pairs

    def is_at_rest(self):
        return not any(self.plan(actor) for actor in range(len(self.budgets) + len(self.edges)))

    def welfare(self):
        return sum(self.utility(efforts, self.offers(v)) for v, efforts in enumerate(self.efforts))


class Products(Plain):
    FORMULA = "weight*x*y"

    def shape(self, x, y):
        return x * y

    def best_response(self, player, offers):
        best = max(offers, key=lambda edge: self.edges[edge][2] * offers[edge], default=None)
        return {edge: self.budgets[player] if edge == best else 0.0 for edge in offers}

    def bilateral_best_response(self, edge, u, v):
        """Both give everything if each would stay; otherwise each does its best without the other."""
        for joint in (True, False):
            mine = self.best_response(u, self.offers(u) | {edge: joint * self.budgets[v]})
            theirs = self.best_response(v, self.offers(v) | {edge: joint * self.budgets[u]})
            if mine[edge] and theirs[edge]:
                break
        return mine, theirs


class Roots(Plain):
    FORMULA = "weight*sqrt(min(x,y))"

    def shape(self, x, y):
        return math.sqrt(min(x, y))

    def best_response(self, player, offers):
        """Efforts are in proportion to the squared weights, except where an offer is smaller."""
        shares = {edge: self.edges[edge][2] ** 2 for edge in offers}
        left, total, efforts = self.budgets[player], sum(shares.values()), {}
        for edge in sorted(offers, key=lambda edge: offers[edge] / shares[edge]):
            efforts[edge] = min(offers[edge], left * shares[edge] / total)
            left, total = max(0.0, left - efforts[edge]), total - shares[edge]
        return efforts

    def bilateral_best_response(self, edge, u, v):
        mine = self.best_response(u, self.offers(u) | {edge: math.inf})
        theirs = self.best_response(v, self.offers(v) | {edge: math.inf})
        if mine[edge] < theirs[edge]:
            return mine, self.best_response(v, self.offers(v) | {edge: mine[edge]})
        return self.best_response(u, self.offers(u) | {edge: theirs[edge]}), theirs
