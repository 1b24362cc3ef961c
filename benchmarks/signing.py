"""Each public book taken to a price by the first answer to every question.

python -m benchmarks.signing FOLDER
"""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import swle_core as swle
from swle_core.common.words import amount

_MOST_ANSWERS = 15


def followed(path: Path, options: dict[str, Any]) -> tuple[swle.Analysis, list[str]]:
    """With no options, the mapping is the guessed one. A search is taken wherever it is offered."""
    table = swle.read_table(path)
    result = swle.analyze(table, **options or swle.guess_mapping(table).options)
    answers: list[str] = []
    while result.decision.kind != "ready" and len(answers) < _MOST_ANSWERS:
        if not (remedies := result.checks[result.decision.first_check].remedies):
            break
        remedy = next((one for one in remedies if one.search), remedies[0])
        answers.append(remedy.label)
        if remedy.search:
            result = swle.find_model(table, settings=result.settings).best
        else:
            result = result.refit(**remedy.changes)
    return result, answers


if __name__ == "__main__":
    warnings.simplefilter("ignore", swle.SwleWarning)
    folder = Path(sys.argv[1])
    books = json.loads((folder / "books.json").read_text())
    books |= {f"raw/{path.name}": {} for path in sorted((folder / "raw").iterdir())}
    for name in sys.argv[2:] or books:
        result, answers = followed(folder / name, books[name])
        steps = "; ".join(f"{step} {amount(to)}" for step, to in result.bridge()["amount"].items())
        print(f"{name}: {result.decision.label}", "; ".join(answers), steps, sep="\n  ")
        print(
            *(f"  ◐ {sentence}\n" for sentence in result.decision.reservations), sep="", flush=True
        )
