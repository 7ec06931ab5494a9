"""Write the reference in `python.md` from the docstrings: `python docs/api.py`."""

import dataclasses
import inspect
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import clrp

PAGE = Path(__file__).with_name("python.md")
MARK = "<!-- docs/api.py writes what follows, from the docstrings. -->\n"
SECTIONS = {
    "Instances": "read_instance from_frames Instance VehicleType",
    "Solving": "solve Status compare Comparison",
    "Plans": "Solution Route read_solution validate export plot",
    "Bounds": "lower_bound Bound",
    "Errors": "InputError InputWarning NoSolutionError InvalidSolutionError",
}


def call(name: str, function: Any) -> str:
    """Without the annotations, which an editor shows."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    text = name + str(inspect.Signature(parameters)).replace("<factory>", "{}")
    return f"```text\n{textwrap.fill(text, 100, subsequent_indent='    ')}\n```"


def paragraphs(name: str) -> Iterator[str]:
    subject = getattr(clrp, name)
    yield f"### {name}"
    is_class = inspect.isclass(subject)
    if not (is_class and issubclass(subject, Exception)):
        yield call(name, subject)
    yield inspect.getdoc(subject)
    fields = dataclasses.fields(subject) if dataclasses.is_dataclass(subject) else ()
    for title, member in vars(subject).items() if is_class else ():
        if title.startswith("_") or title in (field.name for field in fields):
            continue
        if isinstance(member, property) and member.__doc__:
            yield f"`{name}.{title}`: {inspect.getdoc(member)}"
        elif inspect.isfunction(member):
            yield from (call(f"{name}.{title}", member), inspect.getdoc(member))


def page() -> str:
    parts = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK.strip()]
    for title, names in SECTIONS.items():
        parts += [f"## {title}", *(text for name in names.split() for text in paragraphs(name))]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
