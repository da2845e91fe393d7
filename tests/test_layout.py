"""The rules of docs/architecture.md that lint-imports cannot check."""

import ast

from conftest import ROOT

MODULES = {
    path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "sim").rglob("*.py")
}


def test_packages_only_export():
    defining = [
        path
        for path, tree in MODULES.items()
        if path.name == "__init__.py"
        and any(isinstance(node, ast.FunctionDef | ast.ClassDef) for node in tree.body)
    ]
    assert defining == [ROOT / "sim" / "__init__.py"]  # whose `__dir__` lists the lazy names
