"""What import-linter cannot say: where an import may stand."""

import ast

PACKAGES = ("cyclonelab", "doe", "optimize", "physics")


def test_no_function_imports_a_module_of_ours(root):
    late = [
        (path.name, getattr(node, "module", None) or node.names[0].name)
        for package in PACKAGES
        for path in (root / package).rglob("*.py")
        for function in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert late
    assert [item for item in late if item[1].partition(".")[0] in PACKAGES] == []
