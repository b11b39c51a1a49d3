"""A long solve leaves Ctrl-C, other threads and forks alone."""

import contextlib
import os
import random
import signal
import threading
import time

import pytest

from contribgames.runtime.deadline import Deadline
from contribgames.solvers import scip_thread
from contribgames.solvers.minlp import MINLP
from contribgames.solvers.terms import total

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def endless(seconds=60):
    """A market split problem, which no solver settles at this size."""
    program, rng = MINLP(Deadline.after(seconds)), random.Random(0)
    chosen = [program.binary() for _ in range(70)]
    for _ in range(8):
        weights = [rng.randrange(100) for _ in chosen]
        program.equal(
            total(weight * binary for weight, binary in zip(weights, chosen, strict=True)), sum(weights) // 2
        )
    return program


def easy(seconds=60):
    program = MINLP(Deadline.after(seconds))
    program.maximize(program.variable(2.0))
    return program.solve()


def wait_until_solving():
    while not scip_thread.is_busy():
        time.sleep(0.005)


@contextlib.contextmanager
def solving_in_a_thread():
    outcomes, program, deadline = [], endless(), Deadline.after(60)
    thread = threading.Thread(target=lambda: outcomes.append(program.solve(deadline)))
    thread.start()
    wait_until_solving()
    try:
        yield outcomes
    finally:
        while thread.is_alive():
            if solve := scip_thread._worker.current:
                scip_thread._stop(solve)
            thread.join(0.01)


@posix_only
def test_ctrl_c_reaches_the_hosts_own_handler_and_stops_the_solve():
    class Stop(Exception):
        pass

    def handler(*_):
        raise Stop

    before = signal.signal(signal.SIGINT, handler)
    try:
        for _ in range(3):
            threading.Thread(
                target=lambda: (wait_until_solving(), os.kill(os.getpid(), signal.SIGINT))
            ).start()
            with pytest.raises(Stop):
                endless().solve()
            assert easy().status == "solved"
    finally:
        signal.signal(signal.SIGINT, before)


def test_other_threads_keep_their_output_and_their_time_limit(capfd):
    with solving_in_a_thread() as outcomes:
        os.write(1, b"out")
        os.write(2, b"err")
        assert (easy(0.05).status, outcomes) == ("stopped", [])
    assert capfd.readouterr() == ("out", "err")


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_during_a_solve_can_solve_and_the_parent_goes_on():
    with solving_in_a_thread() as outcomes:
        if not (child := os.fork()):
            os._exit(0 if easy(20).status == "solved" else 1)
        assert os.waitpid(child, 0)[1] == 0
        wait_until_solving()
        assert not outcomes
