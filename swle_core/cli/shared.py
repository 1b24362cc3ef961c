"""What `swle fit` and `swle study` both need: workers, a progress bar and output files."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from swle_core.common.errors import DataError
from swle_core.common.parallel import Progress, cluster


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("parallel work")
    group.add_argument("--jobs", type=int, metavar="N", help="processes to use; -1 for every core")
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler to send the work to"
    )


@contextmanager
def workers(options: argparse.Namespace) -> Iterator[Progress]:
    """Connect to the cluster, if any, and give a callback that draws a bar on standard error."""
    from tqdm import tqdm

    bars: list[tqdm] = []

    def progress(done: int, total: int) -> None:
        if not bars:
            bars.append(tqdm(total=total, initial=done, unit="run", mininterval=0.5))
        bars[0].total = total  # a search learns its length as it goes
        bars[0].update(done - bars[0].n)

    try:
        with cluster(options.scheduler):
            yield progress
    finally:
        for bar in bars:
            bar.close()


def check_outputs(outputs: Mapping[str, str], inputs: Mapping[str, str | None]) -> None:
    """Refuse, before any work, a path that cannot be written or names a file in use."""
    taken = {_identity(Path(path)): what for what, path in inputs.items() if path}
    for flag, name in outputs.items():
        path = Path(name)
        if path.is_dir() or not path.resolve().parent.is_dir():
            cause = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise DataError(f"Cannot write '{name}': {cause}. Choose another path for {flag}.")
        if what := taken.get(key := _identity(path)):
            raise DataError(f"'{name}' is {what}. Choose another name for {flag}.")
        taken[key] = f"also the file of {flag}"


def _identity(path: Path) -> tuple[object, ...]:
    """The same for every name of a file: links, and other spellings on a disk that ignores case."""
    if path.exists():
        return path.stat().st_dev, path.stat().st_ino
    return (str(path.resolve()).casefold(),)


def write_file(path: str, content: str | bytes | Iterator[bytes]) -> None:
    content = content.encode() if isinstance(content, str) else content
    try:
        with Path(path).open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
    except OSError as error:
        raise DataError(f"Cannot write '{path}': {error.strerror}. Check the folder.") from None
