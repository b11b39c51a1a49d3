"""The one policy on time: what each step may spend, and from what size a solver is not tried.

A step gets a fraction of the time that its caller has *left*, through `Deadline.allot`. So a step that
ends early passes its time on, one that does not cannot starve those after it, and the last may take all.
No figure here bears on whether an answer is right; too little time gives "unknown" or "bounded".
"""

import math
from typing import NamedTuple


class Allowance(NamedTuple):
    fraction: float
    most_seconds: float = math.inf


ALL = Allowance(1.0)

# check and best_response
SCAN_OF_PLAYERS = Allowance(0.3)  # Before the deviations found so far are handed over.
FIRST_TRY_OF_A_COALITION = Allowance(0.5, 3.0)
LARGER_DEVIATION = Allowance(0.5)
TRIAL_FACTOR = Allowance(0.7)
FACTOR_OF_A_FEW = Allowance(0.3)
LPS_OF_A_GROUP = 2_000  # One that needs more linear programs goes to the global solver.
LARGEST_TABLEAU = 400_000  # Entries.

# The global solver
FIRST_OF_TWO_SOLVES = Allowance(0.55)
SECONDS_FOR_THE_SOLVER_TO_STOP = 0.7  # After that it is left to stop by itself, and its answer is dropped.

# solve: the verdict
VERDICT = Allowance(0.85)
MAX_EFFORT_METHOD = Allowance(0.8)
CHECK_OF_A_PART = Allowance(0.3)
CHECK_OF_DIRECT_METHODS = Allowance(0.7)
SEARCHES = Allowance(0.96)  # The rest is for the last check.
SMALLER_COMPONENT = Allowance(0.5)
JOINT_LOCAL_SEARCH = Allowance(0.3)
START_IN_A_SMALL_COMPONENT = Allowance(0.1)
OPTIMUM_OF_COMMON_INTEREST = Allowance(0.3)
CHECK_IN_A_LOCAL_SEARCH = Allowance(0.7)
LOCAL_SEARCH = Allowance(0.2)
BEST_RESPONSE_ITERATION = Allowance(0.5)

# solve: a Nash equilibrium, and the digits of any
HIGH_POTENTIAL = Allowance(0.55)
POLISHING_OF_AN_EVEN_SPLIT = Allowance(0.7)
COMING_TO_REST = Allowance(0.5)
POLISHING_OF_AN_EQUILIBRIUM = Allowance(0.3)

# The finite searches
FINITE_SEARCH = Allowance(0.6)  # The rest is for a local search, and the general one.
RESUMED_FINITE_SEARCH = Allowance(0.9)
LOCAL_PROOFS = Allowance(0.3)
ONE_LOCAL_PROOF = Allowance(0.5, 3.0)
SHRINKING = Allowance(0.6, 3.0)
ONE_PLAYER_FEWER = Allowance(0.15)
COMPONENTS_FOR_A_FINITE_SEARCH = 8  # Before a local search takes all the others together.
CONFLICTS_OF_A_SAT_TURN = 5_000
SECONDS_OF_A_SAT_TURN = 1.0

# The pattern search
LPS_OF_A_GROUP_IN_A_SEARCH = 60  # What they overlook, the check finds.
NASH_FOR_PATTERNS = Allowance(0.1)
OBSTRUCTION_NEAR_A_CORE = Allowance(0.3, 2.0)
FEWER_PROJECTS = Allowance(0.2, 0.2)

# solve: the most stable state
SECONDS_TO_STABILISE_A_MEMBERSHIP = 2e-5  # Kept back from the verdict, for the proof of a first factor.
STABILISING = Allowance(0.5)  # The most that is kept back for it.
RESOLVED_COMPONENTS = Allowance(0.15)
START_OF_A_DESCENT = Allowance(0.15)
FIRST_THRESHOLD = Allowance(0.9)
MEASUREMENT = Allowance(0.8)
CHOICE_OF_STATE = Allowance(0.92)  # The rest is for the deviations and the exact factor,
CHOICE_WITH_CHECKS = Allowance(0.6)  # which takes longer where groups need the check.
FIRST_DESCENT = Allowance(0.5)
SECOND_DESCENT = Allowance(0.9)
OPTIMUM_AS_CANDIDATE = Allowance(0.6, 2.0)
SECONDS_FOR_THE_OPTIMUM_OF_A_MEMBERSHIP = 5e-5  # On top of those seconds.
CHECK_OF_THE_MOST_STABLE = Allowance(0.4)
LAST_DIGITS_OF_A_FACTOR = Allowance(0.9)
LARGEST_GAME_FOR_LAST_DIGITS = 30  # Memberships.

# The cutting-plane search
UNCONFIRMED_WELFARE_BOUND = Allowance(0.7)
MASTER_PROBLEM = Allowance(0.98)  # The rest is for checking its solution.
CHECK_OF_A_CANDIDATE = Allowance(0.7)
POLISHING = Allowance(0.2)

# optimum
EARLIER_BATCH = Allowance(0.7)
DIRECT_OPTIMUM_METHODS = Allowance(0.85)
DUAL_DESCENT = Allowance(0.9)
MATCHING_WITHOUT_CYCLES = Allowance(0.5)
HEURISTICS = Allowance(0.95)
SUBGRADIENT_METHOD = Allowance(0.4)
ROUNDED_START = Allowance(0.15)
LAGRANGIAN_BOUND = Allowance(0.6)
MATCHING_AS_START = Allowance(0.3)
LONG_LOCAL_SEARCH = Allowance(0.7, 10.0)
GLOBAL_SOLVER = Allowance(0.97)
FIRST_TRY_OF_A_COMPONENT = Allowance(1.0, 0.5)
SECONDS_TO_RECOVER_A_STATE = 0.4  # Past the deadline, lest all the work of a dual method be lost.
SECONDS_TO_FINISH_A_MEMBERSHIP = 3e-7  # Kept back for the passes over the whole game that follow a stop.
FINISHING = Allowance(1 / 3)  # The most that is kept back for them.

# prices
EQUILIBRIUM_FOR_PRICES = Allowance(0.9)
OPTIMUM_FOR_PRICES = Allowance(0.5)
OTHER_EQUILIBRIA = Allowance(0.3)
EARLIER_SEARCH = Allowance(0.5)
SMALL_BESIDE_LARGE = Allowance(0.1)  # The large components' intervals dwarf what the small ones can add.

# simulate and simulate_many
OPTIMUM_AS_START = Allowance(0.5)
OPTIMUM_BESIDE_RUNS = Allowance(0.25)
CHECK_DURING_A_RUN = Allowance(0.25)
FIRST_RUN = Allowance(0.5)
TRIES_OF_OTHER_RUNS = Allowance(0.5)  # If the first has not ended, another seed might.
TRIES_AHEAD = 4  # What is left is split among at most so many, lest every try be too short.
LEAST_SECONDS_FOR_A_TRY = 0.01
LEAST_SECONDS_FOR_A_RUN = 0.25  # With too many runs for the time, fewer are made, and each has a fair chance.
PATIENCE_WITH_A_RUN = 4  # In multiples of the mean time of those that have ended.
LARGEST_TABLE = 10_000_000  # Rows of moves. A run without end makes more in a minute than memory holds.

# sweep
SECONDS_FOR_A_STOPPED_WORKER = 5
SECONDS_FOR_A_SILENT_WORKER = 30  # Beyond the time limit.
SECONDS_TO_BUILD_A_GAME = 600  # And for its measures to overrun their limits.

# report
REPORT_SOLVE = Allowance(0.45)
REPORT_OPTIMUM = Allowance(0.5)
REPORT_CHECK = Allowance(0.15, 5.0)
REPORT_SIMULATION = Allowance(0.25, 5.0)

# Beyond these numbers of memberships, the global solver would get nowhere, or stop watching the clock.
LARGEST_COALITION = 20_000
LARGEST_EXISTENCE_SEARCH = 30_000
LARGEST_FINITE_SEARCH = 200_000
LARGEST_PRICE_SEARCH = 400
LARGEST_FINITE_PRICE_SEARCH = 2_000
LARGEST_OPTIMUM_MINLP = 4_000
LARGEST_OPTIMUM_IP = 60_000  # Counted over all the configurations of the projects.

# The sizes between which a method for the optimum pays.
LARGEST_ENUMERATION = 2**18  # Choices in a component, feasible or not.
LARGEST_TEAM_FOR_SUBSETS = 7
LARGEST_TEAM_FOR_CORNERS = 8
LARGEST_TEAM_FOR_SUBPROBLEMS = 100
LARGEST_TEAM_FOR_LOCAL_SEARCH = 1_000
SMALLEST_LINEAR_DESCENT = 2_000  # Projects with a linear h.
SMALLEST_MATCHING_AS_START = 21  # Projects. With fewer, the solver is done before a matching is compiled.

# A kernel returns after so many evaluations of a reward, some hundredths of a second, so that Python sees
# the clock and Ctrl-C. Numba's cache keeps the value that a kernel was compiled with.
CHUNK = 200_000

OUT_OF_TIME = "the time ran out"
BOUND_NOT_MET_IN_TIME = "The time limit came before the bound was met."


def blames_time(reason: str) -> bool:
    """Say whether a result's reason is the time limit."""
    return OUT_OF_TIME in reason or BOUND_NOT_MET_IN_TIME in reason
