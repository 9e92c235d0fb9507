"""Holds open-ended steps to the budgets in `stability.limits`.

Python code checks the time while spending, and native calls that cannot be interrupted run in a child process.
"""

import os
import pickle
import selectors
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from stability import limits
from stability.errors import OutOfBudget
from stability.limits import Budget

T = TypeVar("T")


@dataclass
class _Account:
    """The work and the time that the current step has left."""

    work: float
    deadline: float


_ACCOUNT: ContextVar[_Account | None] = ContextVar("account", default=None)


@contextmanager
def limited(budget: Budget) -> Iterator[None]:
    """Allow a block the budget's work and time. Past either, its next operation raises OutOfBudget."""
    work, seconds, separate = budget
    outer = None if separate else _ACCOUNT.get()
    deadline = time.monotonic() + seconds
    inner = _Account(min(work, outer.work), min(deadline, outer.deadline)) if outer else _Account(work, deadline)
    granted = inner.work
    token = _ACCOUNT.set(inner)
    try:
        yield
    finally:
        _ACCOUNT.reset(token)
        if outer:
            outer.work -= granted - inner.work


def attempt(step: Callable[[], T], budget: Budget) -> T | None:
    """The result of a step, or None if it runs out."""
    try:
        with limited(budget):
            return step()
    except OutOfBudget:
        return None


def spend(work: int) -> None:
    """Charge an operation to the current budget before doing it. Raises OutOfBudget if too little is left."""
    account = _ACCOUNT.get()
    if work > limits.LARGEST_OPERATION or (account and work > account.work):
        raise OutOfBudget("the expressions grew too large")
    if account:
        account.work -= work
        if time.monotonic() > account.deadline:
            raise OutOfBudget("time ran out")


def interruptible(native: Callable[[], T], seconds: float = limits.NATIVE_SECONDS) -> T:
    """Run native code in a child that is killed when time runs out or the caller is interrupted.

    Where no child can be started it runs in place, under its own limits.
    """
    if account := _ACCOUNT.get():
        seconds = min(seconds, account.deadline - time.monotonic())
    if seconds <= 0:
        raise OutOfBudget("time ran out")
    if (started := _start(native, seconds)) is None:
        return native()
    child, reader = started
    answer = None
    try:
        # Unlike select(), poll() takes a descriptor above 1023.
        with os.fdopen(reader, "rb") as pipe, selectors.PollSelector() as selector:
            selector.register(pipe, selectors.EVENT_READ)
            answer = pipe.read() if selector.select(seconds) else None
    finally:
        # Where SIGCHLD is ignored, a child that has answered is reaped at once and its id may be another's.
        with suppress(ProcessLookupError, ChildProcessError):
            if answer is None:
                os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    try:
        failed, outcome = pickle.loads(answer or b"")
    except (EOFError, pickle.UnpicklingError):
        raise OutOfBudget("time ran out") from None
    if failed:
        raise outcome
    return outcome


def _start(native: Callable[[], object], seconds: float) -> tuple[int, int] | None:
    """The child's id and the pipe that it answers on; None if the system has no fork, or refuses it."""
    ends: tuple[int, ...] = ()
    try:
        reader, writer = ends = os.pipe()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # the child takes no lock that another thread may hold
            child = os.fork()
    except (AttributeError, OSError, RuntimeError):
        for end in ends:
            os.close(end)
        return None
    if child == 0:
        _serve(native, writer, seconds)
    os.close(writer)
    return child, reader


def _serve(native: Callable[[], object], writer: int, seconds: float) -> None:
    try:
        # The alarm ends the child even if its parent was killed outright.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(seconds) + 2)
        try:
            answer = (False, native())
        except Exception as error:
            answer = (True, error)
        with os.fdopen(writer, "wb") as pipe:
            pipe.write(pickle.dumps(answer))
    finally:
        os._exit(0)
