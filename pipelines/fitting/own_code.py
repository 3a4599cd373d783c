"""A user's own model: finding its files, and importing it as those now stand."""

import ast
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module, invalidate_caches
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

from vintagelab.pipelines.errors import suggest
from vintagelab.pipelines.history.lineage import file_digest
from vintagelab.warehouse.build.fingerprints import unknown

# By folder and the files' hashes, so that each version is imported once.
_imported: dict[str, dict[str, ModuleType]] = {}


class CannotImport(Exception):
    """The message says why, and where."""


@dataclass(frozen=True)
class OwnCode:
    module: str
    function: str
    files: Mapping[str, str]
    """A hash of the module's file, and of each file of the user's that it imports."""
    root: Path = field(repr=False)
    """The folder that holds them."""


def find_code(kind: str, config_folder: Path) -> OwnCode:
    """Beside the config, or else installed. Nothing is run."""
    module, _, function = kind.partition(":")
    package = module.partition(".")[0]
    root, within = config_folder, ""
    if not _files_of(module, root):
        root, within = _installed_in(package) or root, package
    files: dict[str, str] = {}
    waiting = [module]
    while waiting:
        for path in _files_of(waiting.pop(), root):
            if (name := path.relative_to(root)).as_posix() not in files:
                files[name.as_posix()] = file_digest(path)
                waiting += (
                    imported
                    for imported in _imports(path, ".".join(name.parent.parts))
                    if within in ("", imported.partition(".")[0])
                )
    # With no file, as in a notebook, nothing shows that it has not changed.
    return OwnCode(module, function, files or {module: unknown()}, root)


@contextmanager
def own_function(code: OwnCode) -> Iterator[Callable[..., Any]]:
    """The function, for the length of the block."""
    with _isolated(code):
        try:
            module = import_module(code.module)
        except (Exception, SystemExit) as error:
            missing = error.name if isinstance(error, ModuleNotFoundError) else None
            if missing and f"{code.module}.".startswith(f"{missing}."):
                raise CannotImport(
                    f'There is no module "{code.module}". Put '
                    f"{code.module.replace('.', '/')}.py beside the config, or "
                    "install its package."
                ) from error
            raise CannotImport(fault_in(code, error)) from error
        if not callable(function := getattr(module, code.function, None)):
            known = (n for n, v in vars(module).items() if callable(v) and n[0] != "_")
            raise CannotImport(
                f'The module "{code.module}" has no function "{code.function}". '
                + suggest(code.function, known)
            )
        yield function


def fault_in(code: OwnCode, error: BaseException) -> str:
    """The error, with the last line of the user's own files that it passed through."""
    names = {str(code.root / name): name for name in code.files}
    lines = [
        f"{names[frame.filename]}, line {frame.lineno}: "
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename in names
    ]
    return f"{lines[-1] if lines else ''}{type(error).__name__}: {error}"


@contextmanager
def _isolated(code: OwnCode) -> Iterator[None]:
    """Python keeps a module by its name alone.

    So one process would go on with a file that has changed, or take one project's
    `ours` for another's. Bytecode too can outlive a quick edit, so none is written.
    """
    files = (Path(name) for name in code.files if name.endswith(".py"))
    packages = {file.parts[0].removesuffix(".py") for file in files} - {"vintagelab"}
    version = repr((code.root, code.files))

    def swap(modules: Mapping[str, ModuleType]) -> dict[str, ModuleType]:
        names = [name for name in sys.modules if name.partition(".")[0] in packages]
        taken = {name: sys.modules.pop(name) for name in names}
        sys.modules.update(modules)
        return taken

    callers, wrote_none = swap(_imported.get(version, {})), sys.dont_write_bytecode
    sys.path.insert(0, str(code.root))
    sys.dont_write_bytecode = True
    invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_none
        sys.path.remove(str(code.root))
        _imported[version] = swap(callers)


def _installed_in(package: str) -> Path | None:
    with suppress(ImportError, ValueError):
        if spec := find_spec(package):
            place = next(iter(spec.submodule_search_locations or ()), spec.origin)
            return Path(place).parent if place else None
    return None


def _files_of(module: str, root: Path) -> list[Path]:
    """The module's file and those of its packages, if it has one under `root`."""
    path = root.joinpath(*module.split("."))
    own = [p for p in (path / "__init__.py", path.with_suffix(".py")) if p.is_file()]
    packages = (root / p / "__init__.py" for p in path.relative_to(root).parents[:-1])
    return own[:1] and [own[0], *filter(Path.is_file, packages)]


def _imports(path: Path, package: str) -> Iterator[str]:
    """The names that may be modules. A file that is not Python fails when imported."""
    with suppress(SyntaxError, ValueError, ImportError):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield base
                yield from (f"{base}.{alias.name}" for alias in node.names)
