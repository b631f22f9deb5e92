"""The errors that a user can mend."""

from collections.abc import Sequence


class InputError(ValueError):
    """Input that cannot be used. The message is plain text that names the cause and the remedy.

    >>> Variable(2) + Variable(3)
    Traceback (most recent call last):
    ovdp.errors.InputError: Cannot add an expression of shape (2,) to one of shape (3,).
    """


class AmbiguousInputError(InputError):
    """A file that can be read in several ways. Setting `option` to one of `choices` settles it."""

    def __init__(self, question: str, option: str, choices: Sequence[str]) -> None:
        self.question = question
        self.option = option
        self.choices = tuple(choices)
        listed = ", ".join(f'"{choice}"' if ", " in choice else choice for choice in self.choices)
        super().__init__(f"{question} Choose with --{option}: {listed}.")


class NoDataError(InputError):
    """A cube, or the part of it that was asked for, in which every value is no-data."""


class NoSignalError(InputError):
    """A file that holds nothing which could be a signal on the graph."""


class InfeasibleError(InputError):
    """A radius that no solution can meet.

    An application raises it before iterating. `solve` gives the status `infeasible` instead.

    >>> Unmixing(np.ones((2, 2, 3)) * [1, 0, 1], np.array([[1.0], [1.0], [0.0]]), epsilon=0.1)
    Traceback (most recent call last):
    ovdp.errors.InfeasibleError: ...
    """


class NotApplicableError(InputError):
    """A design that does not apply to a problem. The message says why.

    >>> solve(Problem(l1(gradient(Variable(4)))), "accelerated")
    Traceback (most recent call last):
    ovdp.errors.NotApplicableError: Chambolle and Pock's acceleration needs strong convexity...
    """


def cause_of(error: BaseException) -> str:
    """Any failure, in words for a page or a table."""
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use a part of the data, or fewer designs."
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
