"""The workflow and the catalogue that the package carries."""

from pathlib import Path

_PARTS = "Snakefile config.yaml workflow/**/* profiles/**/* envs/* instances/*.* examples/**/*"


def template_root() -> Path:
    """A wheel holds a copy of the workflow. An editable install uses the checkout's own."""
    package = Path(__file__).resolve().parent.parent
    return package / "_template" if (package / "_template").is_dir() else package.parent.parent


def template_files() -> list[Path]:
    """Relative to `template_root`."""
    root = template_root()
    return [
        path.relative_to(root)
        for part in _PARTS.split()
        for path in sorted(root.glob(part))
        if path.is_file()
    ]
