"""The command line that ends a refusal or the warnings."""

import re
import shlex
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence

from clrp.model.errors import AnswerableError, InputError

_BLANKS = "NUMBER", "HEADER", "NAME"
_TRIALS = {"capacity": "1e12", "speed": "50", "days-per-year": "250"}
"""What stands for a NUMBER in a trial, where 1 would cause problems of its own."""
_MOST_TRIALS = 3


def command_with(arguments: Namespace, flags: Sequence[str]) -> str:
    """The user's own command and these flags, on a last line of its own."""
    blanks = [blank for blank in _BLANKS if any(flag.endswith(blank) for flag in flags)]
    fill = f"fill in each {' and '.join(blanks)}, and " * bool(blanks)
    command = " ".join([shlex.join(["clrp", *arguments.words]), *flags])
    return f"to follow this advice, {fill}run:\n  {command}"


def refusal(
    fault: AnswerableError, arguments: Namespace, attempt: Callable[[list[str]], None]
) -> str:
    """With what its flags would bring to light in turn, so that the second run has a plan.

    `attempt` reads the network with further words, and raises `AnswerableError` for any advice.
    """
    lines, flags = [str(fault)], list(fault.flags)
    for _ in range(_MOST_TRIALS):
        if not flags or any(flag.endswith(("=HEADER", "=NAME")) for flag in flags):
            break
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                attempt(shlex.split(" ".join(map(_tried, flags))))
            break
        except AnswerableError as further:
            if not (new := [flag for flag in further.flags if flag not in flags]):
                break
            said = (line.strip() for line in str(further).split("\n"))
            lines += [f"  and then: {line}" for line in said if any(flag in line for flag in new)][
                :5
            ]
            flags += new
        except InputError:
            break
    return "\n".join(lines + [f"clrp: {command_with(arguments, flags)}"] * bool(flags))


def _tried(flag: str) -> str:
    if found := re.fullmatch(r"(?:--value \w+\.|--)([a-z-]+)\w*[= ]NUMBER", flag):
        return flag.removesuffix("NUMBER") + _TRIALS.get(found[1], "1")
    return flag
