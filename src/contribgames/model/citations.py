"""Citations of Anshelevich and Hoefer, "Contribution Games in Networks" (arXiv 1004.1854)."""

_NUMBERS = {
    "exm:noEq": "Example 2.4",
    "thm.convex": "Theorem 2.5",
    "cor.convex.strong": "Corollary 2.6",
    "thm:generalHardness": "Theorem 2.7",
    "thm:convexExists": "Theorem 2.8",
    "thm.classC": "Theorem 2.9",
    "claim.optIntegral": "Claim 2.10",
    "claim.stableIntegral": "Claim 2.11",
    "thm:PoAconcave": "Theorem 3.1",
    "cor:PoAconcave": "Corollary 3.2",
    "thm:MinLinear": "Theorem 4.1",
    "thm:convexMinExists": "Theorem 4.2",
    "thm:PoAconvexMinUniform": "Theorem 4.3",
    "exm:minNoEq": "Example 4.4",
    "thm:minHardness": "Theorem 4.5",
    "cor:equalBudgetsHardness": "Corollary 4.6",
    "cor:convexMinStrong": "Corollary 4.7",
    "thm:concaveMinExists": "Theorem 4.8",
    "cor:concaveMinStrong": "Corollary 4.11",
    "lem:maxLemma": "Lemma 5.1",
    "thm:maxExist": "Theorem 5.2",
    "thm:maximum": "Theorem 5.3",
    "thm.approxEq": "Theorem 6.1",
    "thm:convexConverge": "Theorem 7.2",
    "fig:noConverge": "Theorem 7.3",
    "thm:concaveConverge": "Theorem 7.4",
    "cor.convex": "Corollary 8.1",
    "cor.classC": "Corollary 8.2",
    "cor:convexMinExists": "Corollary 8.3",
    "cor.PoAconvexMinUniform": "Corollary 8.4",
    "exm:prisonersDilemma": "Example 8.5",
    "sec:model": "Section 1.1",
    "sec:concave": "Section 3",
    "sec:max": "Section 5",
    "sec:general": "Section 8",
}


def cite(*labels: str) -> str:
    """Turn labels of the paper's source, or our names for unlabelled results, into a citation."""
    return f"{' and '.join(_NUMBERS[label] for label in labels)} of Anshelevich and Hoefer"
