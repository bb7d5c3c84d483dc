import ast
import re

import nbformat
import pytest
from notebook_runner import NOTEBOOKS, execute

import symnest

SOLUTION = re.compile(r"<details>.*?```python\n(.*?)```", re.DOTALL)


def texts(cell):
    return [output.get("text") or output.get("data", {}).get("text/plain") for output in cell.get("outputs", [])]


def test_the_course_has_seven_parts():
    assert [path.name[0] for path in NOTEBOOKS] == list("1234567")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebook_and_its_solutions_run_and_the_stored_outputs_are_current(path):
    stored, notebook = (nbformat.read(path, as_version=4) for _ in range(2))
    solutions = [nbformat.v4.new_code_cell(code) for cell in stored.cells for code in SOLUTION.findall(cell.source)]
    notebook.cells += solutions
    cells = execute(notebook).cells
    assert len(solutions) == sum("symnest.exercise(" in cell.source for cell in stored.cells if "outputs" in cell) >= 3
    assert [texts(cell)[-1] for cell in cells[len(stored.cells) :]] == ["Right."] * len(solutions)
    for old, new in zip(stored.cells, cells, strict=False):
        assert "".join(texts(old)) == "".join(texts(new)), "run `make executed-notebooks`"
        assert all(output.get("name") != "stderr" for output in new.get("outputs", []))
    assert path.stat().st_size < 250_000


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_only_public_names_are_used(path):
    cells = nbformat.read(path, as_version=4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    code += [solution for cell in cells for solution in SOLUTION.findall(cell.source)]
    public = {
        "symnest": dir(symnest),
        "symnest.symbolic": symnest.symbolic.__all__,
        "symnest.proof": symnest.proof.__all__,
    }
    for node in ast.walk(ast.parse("\n".join(code))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("symnest"):
            assert {name.name for name in node.names} <= set(public[node.module])
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            if ast.unparse(node.value) in ("symnest", "symbolic"):
                assert node.attr in public["symnest"] + public["symnest.symbolic"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_wrong_answers_are_not_accepted(path):
    for number in set(re.findall(r'exercise\(\\"(\d\.\d)', path.read_text(encoding="utf-8"))):
        assert not any(symnest.exercise(number, answer) for answer in (..., 7, 0.9, (14, 7), "proved", None))
