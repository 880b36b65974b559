"""A study over variations of a case, on Dask."""

from __future__ import annotations

import hashlib
import inspect
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ecodispatch import _core
from ecodispatch._case import Case

Name = TypeVar("Name", bound=Hashable)
Found = TypeVar("Found")


def run_variation(study: Callable[..., Any], state: dict[str, Any], variation: bytes) -> bytes:
    import cloudpickle

    options = pickle.loads(variation)
    case = Case.__new__(Case)
    case.__setstate__(state)
    if changes := options.pop("replace", None):
        case = case.replace(**changes)
    return bytes(cloudpickle.dumps(study(case, **options)))


def write_whole(file: Path, content: bytes) -> None:
    with tempfile.TemporaryDirectory(dir=file.parent, prefix=".draft-") as folder:
        with (draft := Path(folder, file.name)).open("wb") as out:
            out.write(content)
            out.flush()
            os.fsync(out.fileno())
        draft.replace(file)


def is_finished(file: Path) -> bool:
    try:
        pickle.loads(file.read_bytes())
    except (FileNotFoundError, EOFError, pickle.UnpicklingError):
        return False
    return True


def source_of(study: Callable[..., Any]) -> str:
    """Of the study's module. Dask hashes an imported function by its name, and only others by their code."""
    while isinstance(study, partial):
        study = study.func
    module = inspect.getmodule(study)
    try:
        return "" if module is None or module.__name__ == "__main__" else inspect.getsource(module)
    except (OSError, TypeError):
        return ""


def paths_in(value: object) -> Iterator[Path]:
    """Every text may be one, and is looked up."""
    if isinstance(value, str | os.PathLike):
        yield Path(os.fsdecode(value))
    elif isinstance(value, partial):
        yield from paths_in([value.func, value.args, value.keywords])
    elif isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from paths_in(each)


def contents_named_in(value: object, kept: Path) -> list[tuple[str, str]]:
    """The digests of the files that `value` names, and of those directly in the folders that it names."""
    digests = []
    for path in paths_in(value):
        try:
            if not path.parts or path.samefile(kept):
                continue
        except (OSError, ValueError):  # It names no file.
            continue
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            if file.is_file() and os.access(file, os.R_OK):
                with file.open("rb") as content:
                    digests.append((str(file), hashlib.file_digest(content, "sha256").hexdigest()))
    return digests


def sweep(
    study: Callable[..., Found],
    case: Case,
    variations: Mapping[Name, Mapping[str, Any]],
    folder: str | os.PathLike[str],
    *,
    client: Any = None,
    workers: int | None = None,
) -> dict[Name, Found]:
    """Calls `study(case, **variation)` for each variation, and returns the results under the same names.

    A variation's key "replace" holds the arguments of `Case.replace`. The work goes to `client`, a
    `dask.distributed.Client`, or else to `workers` local processes, by default one for each core that this
    process may use.

    Each result is kept in `folder` as it comes, under a hash of the study, the case, the variation and the
    files that it names, and a later call computes only what is missing. If a variation fails, the others
    still finish and are kept, and its error is then raised. The files are pickles, so use only a folder
    that you trust.
    """
    try:
        import cloudpickle
        import distributed
        from dask.base import tokenize
        from dask.system import cpu_count
    except ImportError as missing:
        raise ImportError("sweep needs Dask: pip install 'dask[distributed]'") from missing
    if client is not None and workers is not None:
        raise TypeError("give client or workers, not both")

    state = case.__getstate__()
    (kept := Path(folder)).mkdir(parents=True, exist_ok=True)
    # Two builds of one version may differ.
    build = [digest for _, digest in contents_named_in([_core.__file__, Path(__file__).parent], kept)]
    common = tokenize(build, study, source_of(study), state)

    def file_of(name: Name) -> Path:
        token = tokenize(common, dict(variations[name]), contents_named_in([study, variations[name]], kept))
        return kept / f"{re.sub(r'[^A-Za-z0-9.]+', '_', str(name))[:60]}-{token}.pickle"

    files = {name: file_of(name) for name in variations}
    missing_names = [name for name, file in files.items() if not is_finished(file)]
    failures: dict[Name, Exception] = {}
    unkept: dict[Name, bytes] = {}
    with ExitStack() as stack:
        if missing_names and client is None:
            count = min(workers or cpu_count(), len(missing_names))
            local = {"threads_per_worker": 1, "dashboard_address": None, "memory_limit": None}
            client = stack.enter_context(distributed.Client(n_workers=count, set_as_default=False, **local))
        # As an argument the case would be sent with every task, and scattered it would die with its worker.
        shared = client.submit(pickle.loads, pickle.dumps(state)) if missing_names else None
        futures = {
            client.submit(
                run_variation, study, shared, cloudpickle.dumps(dict(variations[name])), pure=False
            ): name
            for name in missing_names
        }
        stack.callback(lambda: futures and client.cancel(list(futures)))
        for future in distributed.as_completed(list(futures), loop=client.loop) if futures else ():
            name = futures.pop(future)
            try:
                if file_of(name) == files[name]:
                    write_whole(files[name], future.result())
                else:  # A file changed while the study ran, so it is not known which content it read.
                    unkept[name] = future.result()
            except Exception as error:
                failures[name] = error
            future.release()
    if failures:
        first = next(name for name in variations if name in failures)
        failures[first].add_note(
            f"In the variation {first!r}. {len(failures)} of {len(files)} failed; "
            f"the others are kept in {folder}."
        )
        raise failures[first]
    return {name: pickle.loads(unkept.get(name) or file.read_bytes()) for name, file in files.items()}
