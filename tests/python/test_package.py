import ast
import inspect
from pathlib import Path

import kdt
from kdt import _native


def test_the_stubs_name_what_the_compiled_module_has():
    def declared(body):
        return {
            node.target.id if isinstance(node, ast.AnnAssign) else node.name: node
            for node in body
            if isinstance(node, ast.AnnAssign | ast.ClassDef | ast.FunctionDef)
        }

    def public(names):
        return {name for name in names if not name.startswith("_")}

    stubs = declared(ast.parse(Path(kdt.__file__).with_name("_native.pyi").read_text()).body)
    assert set(stubs) == public(vars(_native))
    for name, node in stubs.items():
        if isinstance(node, ast.ClassDef) and not node.bases:
            assert public(declared(node.body)) == public(vars(getattr(_native, name))), name


def test_every_public_name_and_argument_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    for name in kdt.__all__:
        assert name in manual
    for function in (kdt.open, kdt.Writer, kdt.analyse, kdt.conflicts, kdt.quality):
        for argument in inspect.signature(function).parameters:
            assert f"`{argument}`" in manual, (function, argument)
