"""Which source of clrp made a report. Its version number names many."""

import hashlib
import subprocess
from contextlib import suppress
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def source_name(package: Path = _PACKAGE) -> str:
    """The hash of the package's files, after its commit if it runs from a checkout."""
    digest = hashlib.sha256()
    for file in sorted(package.rglob("*.*")):
        path = file.relative_to(package)
        if file.is_file() and not {"__pycache__", "_template"} & set(path.parts):
            digest.update(path.as_posix().encode() + b"\0" + file.read_bytes())
    return f"{_commit(package)}source hash {digest.hexdigest()[:12]}"


def _commit(package: Path) -> str:
    def git(*words: str) -> str:
        command = ["git", "--no-optional-locks", *words]
        return subprocess.run(
            command, cwd=package, capture_output=True, text=True, check=True
        ).stdout

    with suppress(OSError, subprocess.CalledProcessError):
        # An installed copy may lie within someone else's repository.
        git("ls-files", "--error-unmatch", "__init__.py")
        edited = " with uncommitted changes" if git("status", "--porcelain", ".") else ""
        return f"commit {git('rev-parse', 'HEAD')[:12]}{edited}, "
    return ""
