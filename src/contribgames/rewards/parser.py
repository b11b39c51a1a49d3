"""Reads a formula into a tree, by recursive descent. Nothing in it is ever run as Python.

From the loosest to the tightest: sums, products (also implied, as in 3xy), signs, and powers, which group
to the right. The functions of one value are those of `primitives`.
"""

import re
from collections.abc import Callable, Collection, Iterator

from contribgames.errors import FormulaError
from contribgames.rewards import hints
from contribgames.rewards.expression import EFFORT, FOLDS, Expr, X, Y, apply, const
from contribgames.rewards.primitives import FUNCTIONS, call
from contribgames.rewards.tokens import ROOTS, Token, syntax_error, tokenize
from contribgames.runtime.text import comma_hint, listed, lookalike_names, names_like

MAX_DEPTH = 50

_VARIABLES = {"x": X, "y": Y, "efforts": EFFORT}
_FOLD_BY_NAME = {"min": "min", "max": "max", "sum": "add", "mean": "add", "prod": "mul"}
_MINUS_ONE = const(-1.0)


def parse(formula: str, known: Collection[str]) -> Expr:
    """Parse a formula whose parameters are among `known`.

    Three kinds of leaf are left for the caller to fill: "number" (its value counts the numbers from
    the left), "parameter" (its value is the name as `known` spells it) and "size" (of the project).
    """
    return _Parser(formula, known).formula()


def parameter_names(formula: str, known: Collection[str]) -> list[str]:
    """Return the names in `known` that the formula uses, so that a reader can skip the rest."""
    return list(dict.fromkeys(n.value for n in parse(formula, known).nodes() if n.op == "parameter"))


class _Parser:
    def __init__(self, text: str, known: Collection[str]) -> None:
        self.text = text
        self.known = known
        self.tokens = list(self._with_products_split(tokenize(text, known)))
        self.at = 0
        self.numbers = 0
        self.depth = 0

    def _with_products_split(self, tokens: list[Token]) -> Iterator[Token]:
        for token in tokens:
            if token.kind == "name" and token.text not in self.known and re.fullmatch("xy|yx", token.text):
                yield Token("name", token.text[0], token.position)
                yield Token("name", token.text[1], token.position + 1)
            else:
                yield token

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *signs: str) -> str | None:
        if self.next.kind != "sign" or self.next.text not in signs:
            return None
        self.at += 1
        return self.tokens[self.at - 1].text

    def error(self, cause: str, token: Token | None = None) -> FormulaError:
        return syntax_error(self.text, (token or self.next).position, cause)

    def nested(self, rule: Callable[[], Expr]) -> Expr:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"brackets, signs and powers may be nested at most {MAX_DEPTH} deep")
        node = rule()
        self.depth -= 1
        return node

    def formula(self) -> Expr:
        if self.next.kind == "end":
            raise FormulaError("the reward formula is empty; try one such as 'x*y'")
        tree = self.sum()
        if self.next.kind != "end":
            raise self.unexpected()
        if tree.is_per_member:
            cause = "'efforts' must stand under min, max, sum, prod or mean, as in min(min(efforts), 2)"
            raise self.error(
                cause + comma_hint(self.text), next(token for token in self.tokens if token.text == "efforts")
            )
        return tree

    def unexpected(self) -> FormulaError:
        if self.next.text == ")":
            return self.error("this bracket was never opened")
        if self.next.text == ",":
            return self.error(
                "a comma only separates the values of a function; decimals take a point, not a decimal comma"
            )
        return self.error(f"an operator is missing before {self.next.text!r}")

    def sum(self) -> Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else apply("mul", _MINUS_ONE, term))
        return terms[0] if len(terms) == 1 else apply("add", *terms)

    def product(self) -> Expr:
        factors, dividing = [self.signed()], False
        while True:
            if sign := self.take("*", "/"):
                dividing = sign == "/"
            elif not self.product_is_implied():
                return factors[0] if len(factors) == 1 else apply("mul", *factors)
            elif dividing:
                raise self.error("it is unclear whether this factor divides too; write * or brackets")
            factor = self.signed()
            factors.append(apply("pow", factor, _MINUS_ONE) if dividing else factor)

    def product_is_implied(self) -> bool:
        """Accept 3xy, 2(x+y) and (x+1)(y+1), but not two words or two numbers in a row."""
        last, following = self.tokens[self.at - 1], self.next
        if following.kind == "sign" and following.text in ROOTS:
            return True
        if following.kind not in ("name", "quoted") and following.text != "(":
            return False
        return last.kind in ("number", "sign") or last.text in ("x", "y")

    def signed(self) -> Expr:
        if sign := self.take("+", "-"):
            operand = self.nested(self.signed)
            return operand if sign == "+" else apply("mul", _MINUS_ONE, operand)
        if root := self.take(*ROOTS):
            return self.root(ROOTS[root])
        base = self.operand()
        return apply("pow", base, self.nested(self.signed)) if self.take("^", "**") else base

    def root(self, degree: int) -> Expr:
        """Accept √x and √(xy), but not √xy, whose bar may have been lost."""
        inside = self.operand()
        closed = self.tokens[self.at - 1][:2] == ("sign", ")")
        more = self.next.kind in ("name", "quoted") or self.next.text == "("
        if self.next.text in ("^", "**") or (more and not closed):
            raise self.error("it is unclear how far the root reaches; write sqrt(...) or use brackets")
        return apply("pow", inside, const(1 / degree))

    def operand(self) -> Expr:
        token = self.next
        if self.take("("):
            inside = self.nested(self.sum)
            self.close(token)
            return inside
        if token.kind in ("sign", "end"):
            found = "the end" if token.kind == "end" else repr(token.text)
            raise self.error(f"expected a number, a name or a bracket, but found {found}")
        self.at += 1
        if token.kind == "number":
            self.numbers += 1
            return Expr("number", value=self.numbers - 1)
        if token.kind == "name" and token.text in _VARIABLES:
            return _VARIABLES[token.text]
        if token.kind == "name" and self.next.text == "(":
            return self.call(token)
        return Expr("parameter", value=self.parameter(token))

    def close(self, opening: Token) -> None:
        if self.next.kind == "end":
            raise self.error("this bracket is never closed", opening)
        if not self.take(")"):
            raise self.unexpected()

    def call(self, name: Token) -> Expr:
        function, functions = name.text.lower(), sorted([*FUNCTIONS, *_FOLD_BY_NAME])
        if function not in functions:
            cause = f"{name.text!r} is no function; the functions are {listed(functions, most=30)}."
            raise self.error(cause + hints.for_function(name.text, functions, self.known), name)
        opening = self.next
        self.take("(")
        args = [self.nested(self.sum)]
        while self.take(","):
            args.append(self.nested(self.sum))
        self.close(opening)
        if function in FUNCTIONS:
            if len(args) > 1:
                raise self.error(f"{function} takes one value, not {len(args)}{comma_hint(self.text)}", name)
            return call(function, args[0])
        op = _FOLD_BY_NAME[function]
        if len(args) > 1:
            folded, count = apply(op, *args), const(len(args))
        elif args[0].is_per_member:
            folded, count = apply(FOLDS[op].aggregate, *args), Expr("size")
        else:
            raise self.error(f"{function} takes 'efforts' or several values", name)
        return apply("mul", folded, apply("pow", count, _MINUS_ONE)) if function == "mean" else folded

    def parameter(self, token: Token) -> str:
        alike = names_like(token.text, self.known)
        if len(alike) == 1:
            return alike[0]
        if lookalike_names(alike):
            spellings = listed([ascii(name) for name in alike])
            raise self.error(f"{token.text!r} may be any of the parameters {spellings}; rename one", token)
        names = listed([repr(name) for name in self.known], most=20)
        has = f"the input has {names}" if self.known else "the input has no parameters"
        hint = hints.for_parameter(token.text, self.known)
        raise self.error(f"{token.text!r} is no parameter; {has}.{hint}", token)
