"""Exit with 1 unless two folders of the same study hold the same plans."""

import json
import sys
from pathlib import Path


def plans(folder):
    runs = Path(folder, "results/runs")
    documents = {f.relative_to(runs): json.loads(f.read_text()) for f in runs.rglob("*.json")}
    return {name: (document["cost"], document["routes"]) for name, document in documents.items()}


if __name__ == "__main__":
    there, local = map(plans, sys.argv[1:])
    by_command = sum("command-" in str(name) for name in there)
    if not by_command or there != local:
        sys.exit("the solutions differ from the local ones")
    print(f"All {len(local)} solutions, {by_command} of them by a command, equal the local ones.")
