"""The failures that a user can cause or meet. Each message is one sentence that names the cause."""


class InputError(ValueError):
    """A file, an argument or an instance is malformed or plainly infeasible."""


class InvalidSolutionError(ValueError):
    """A solution breaks a constraint, or states a cost that its routes do not have."""


class NoSolutionError(RuntimeError):
    """The search found no feasible solution within its budget."""
