"""Which files compiled code is made from.

The source is read and not imported, so the answer does not depend on what a process has loaded.
The search begins at every rule and kernel, and follows each name that it uses, in its body or its
annotations, to where that is defined. So it finds constants, what they are worked out from, named
tuples and those inside them, and it passes over whatever else their files import.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.util import resolve_name

_COMPILER = "sim.compiling."
_MARKS = ("rule", "Kernel")  # how the names end that hand a function to the compiler
_DEEPEST = 12  # a package that exports `run` from its `run.py` leads on to `run.run.run...`
_DOTTED = re.compile(r"\w+(?:\.\w+)*")


def compiled_from(sources: Mapping[str, bytes]) -> list[str]:
    """Those of the modules that count. A package's own is named as in `sim.model.__init__`."""
    parsed = cache(lambda module: _Module(module, sources[module]))
    found = {module for module in sources if module.startswith(_COMPILER)}
    waiting = {
        f"{module}.{name}"
        for module, source in sources.items()
        if module not in found and b"compiling" in source
        for name in parsed(module).marked()
    }
    followed = set()
    while waiting:
        followed.add(path := waiting.pop())
        for module, name in _homes(path, sources):
            if not module.startswith(_COMPILER) and (onward := parsed(module).follow(name)):
                found.add(module)
                waiting |= {own for own in onward - followed if own.count(".") < _DEEPEST}
    return sorted(found)


def _homes(path: str, sources: Mapping[str, bytes]) -> Iterator[tuple[str, str]]:
    """Each way to read a dotted path as a module and a name in it, which may be empty."""
    parts = path.split(".")
    for cut in range(1, len(parts) + 1):
        for module in (".".join(parts[:cut]), ".".join([*parts[:cut], "__init__"])):
            if module in sources:
                yield module, ".".join(parts[cut:])


class _Module:
    def __init__(self, module: str, source: bytes) -> None:
        self._module = module
        self._imports: dict[str, str] = {}
        self._uses = defaultdict[str, set[str]](set)  # what each top-level name is made from
        try:
            tree = ast.parse(source)
        except (SyntaxError, ValueError):  # it cannot be imported either, so nothing uses it
            return
        for node in ast.walk(tree):
            self._imports |= _imported_by(node, package=module.rpartition(".")[0])
        for statement in tree.body:
            used = set(_used_by(statement))
            for name in _defined_by(statement):
                self._uses[name] |= used

    def marked(self) -> list[str]:
        """The names of its rules and kernels."""
        return [name for name, used in self._uses.items() if any(map(self._is_mark, used))]

    def follow(self, name: str) -> set[str]:
        """The paths that a name leads to, if it is here. An empty one stands for all names."""
        first = name.partition(".")[0]
        names = [name, *self._uses[first]] if first in self._uses else []
        paths = {f"{self._module}.{own}" for own in (names if name else self._uses | self._imports)}
        return paths | {self._origin(name)} - {""}

    def _is_mark(self, name: str) -> bool:
        return self._origin(name).startswith(_COMPILER) and self._origin(name).endswith(_MARKS)

    def _origin(self, name: str) -> str:
        first, dot, rest = name.partition(".")
        return self._imports[first] + dot + rest if first in self._imports else ""


def _imported_by(node: ast.AST, package: str) -> dict[str, str]:
    if isinstance(node, ast.ImportFrom):
        home = resolve_name("." * node.level + (node.module or ""), package)
        return {own.asname or own.name: f"{home}.{own.name}" for own in node.names}
    if isinstance(node, ast.Import):
        paths = [own.name if own.asname else own.name.partition(".")[0] for own in node.names]
        return {own.asname or path: path for own, path in zip(node.names, paths, strict=True)}
    return {}


def _defined_by(statement: ast.stmt) -> list[str]:
    """Any other kind of statement, such as a loop that fills a table, may change all it names."""
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return [name]
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return [name]
    nodes = list(ast.walk(statement))
    defined = [own.name for own in nodes if isinstance(own, ast.FunctionDef | ast.ClassDef)]
    return [*defined, *(own.id for own in nodes if isinstance(own, ast.Name))]


def _used_by(node: ast.AST) -> Iterator[str]:
    """Names, with their attributes as in `limits.LATEST`."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return
    if isinstance(node, ast.Name | ast.Attribute) and _DOTTED.fullmatch(name := ast.unparse(node)):
        yield name
        return
    if annotation := getattr(node, "annotation", None) or getattr(node, "returns", None):
        yield from _DOTTED.findall(ast.unparse(annotation))  # which may be in quotes
    body, parameters = [], []
    if isinstance(node, ast.FunctionDef):
        body, parameters = node.body, [own.arg for own in node.args.args]
    for child in ast.iter_child_nodes(node):
        hidden = parameters if child in body else []
        yield from (name for name in _used_by(child) if name.partition(".")[0] not in hidden)
