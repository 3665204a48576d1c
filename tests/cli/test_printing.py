import pytest
from lxml import html

import fdexport as fd


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ({"a": 1, "x[0]": 5, "x[1]": "red", "b": -2}, "a = 1\nx = [5 red]\nb = -2"),
        ({"x[0][0]": 1, "x[1][0]": -10, "x[1][1]": 3}, "x =\n    1   .\n  -10   3"),
        ({"x[1][0][0]": 2, "x[0][0][0]": 1}, "x[0] =\n  1\nx[1] =\n  2"),
        ({"x[999999999]": 1, "x[2]": 0}, "x[999999999] = 1\nx[2] = 0"),
        ({"x": 1, "x[0]": 2, "x[00]": 3, "x[0][0]": 4}, "x = 1\nx = [2]\nx[00] = 3\nx =\n  4"),
        ({"é\n\x1b[2J": "a\nb"}, "é\\n\\x1b[2J = a\\nb"),
        ({}, ""),
    ],
)
def test_arrays_print_as_grids(values, text):
    assert str(fd.Solution(values)) == text


def test_a_result_reads_the_same_in_print_and_at_the_prompt():
    result = fd.solve("best.py", solver="reference")
    assert str(result) == repr(result) == "OPTIMUM, objective 15\nx = 2\ny = 1"
    assert repr(result.solution) == "{'x': 2, 'y': 1}"


def test_notebooks_show_a_grid_as_a_table():
    solution = fd.Solution({f"x[{i}][{j}]": 2 * i + j for i in range(2) for j in range(2)})
    rows = html.fromstring(solution._repr_html_()).xpath("//td/table/tr")
    assert [[cell.text for cell in row] for row in rows] == [["0", "1"], ["2", "3"]]


def test_notebooks_show_names_as_text():
    markup = "<img src=x>&amp;"
    m = fd.Model()
    x, y = m.int_var(markup, [markup]), m.int_array(f"y{markup}", 2, [markup])
    m.add(x == y[0], name=markup)
    result = fd.solve(m, solver="reference")
    m.add(x != y[0], name=markup)
    for shown in (m, result, result.solution, fd.explain(m, solver="reference")):
        page = html.fromstring(shown._repr_html_())
        assert markup in page.text_content()
        assert not page.xpath("//img")
