"""The failures that a user can cause or meet. Each message is one sentence that names the cause."""


class InputError(ValueError):
    """A file, an argument or an instance is malformed or plainly infeasible."""


class InputWarning(UserWarning):
    """An input was usable, but perhaps not in the way that its author meant."""


class InvalidSolutionError(ValueError):
    """A solution breaks a constraint, or states a cost that its routes do not have."""


class NoSolutionError(RuntimeError):
    """The search found no feasible solution within its budget."""
