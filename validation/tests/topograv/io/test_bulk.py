"""Tables that are read and written many rows at a time."""

import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from topograv import InputError
from topograv.io import read_table, write
from topograv.io.table import Table
from topograv.io.text.delimited import Sheet
from topograv.io.text.floats import from_text, to_text


@given(arrays(float, (3, 2), elements=st.floats()))
def test_written_numbers_read_back_in_python(table):
    rows = [line.split(",") for line in to_text(table).split("\n")]
    np.testing.assert_array_equal([list(map(float, row)) for row in rows], table)


@given(
    st.from_regex(r"-?(0|[1-9][0-9]{0,25})(\.[0-9]{1,25})?([eE][-+]?[0-9]{1,2})?", fullmatch=True)
)
def test_numbers_are_rounded_as_python_rounds_them(text):
    assert from_text(text, 1, 1).item() == float(text)


@pytest.mark.parametrize(
    "text", ["", "1,2", "1\n2", "true", "null", "[1]", '"1"', "NaN", "-", "1 "]
)
def test_what_is_not_one_bare_number_is_left_to_others(text):
    assert from_text(text, 1, 1) is None


def outcome(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = {name: list(values) for name, values in read_table(path).columns.items()}
        except InputError as error:
            found = str(error)
    return found, [str(warning.message) for warning in caught]


ODD_CELLS = ["", " 7 ", "-", "---", "#1", "1,5", '"3"', "lon", "+1", "007", "95", "1e999", "\x1a"]


@settings(max_examples=300, deadline=None)
@given(
    names=st.sampled_from([["lon", "lat", "height"], ["id", "lon", "lat", "height"]]),
    delimiter=st.sampled_from(",;\t |"),
    changes=st.lists(st.tuples(st.integers(0, 23), st.sampled_from(ODD_CELLS)), max_size=2),
    odd_line=st.sampled_from([None, None, [], ["1", "2"], ["-"] * 4, ["1"] * 5, "header"]),
    place=st.integers(1, 7),
    ending=st.sampled_from(["", "\n", "\n\n\n"]),
    block=st.sampled_from([1, 20, 10_000]),
)
def test_a_table_reads_in_bulk_as_it_does_line_by_line(
    tmp_path_factory, names, delimiter, changes, odd_line, place, ending, block
):
    cells = [f"{k}.25" for k in range(24)]
    for index, cell in changes:
        cells[index] = cell
    rows = [names] + [cells[4 * k : 4 * k + len(names)] for k in range(6)]
    if odd_line is not None:
        rows.insert(place, names if odd_line == "header" else odd_line)
    path = tmp_path_factory.getbasetemp() / "bulk.csv"
    path.write_text("\n".join(map(delimiter.join, rows)) + ending)
    with mock.patch("topograv.io.text.delimited._BLOCK", block):
        in_bulk = outcome(path)
    with mock.patch.object(Sheet, "_blocks", return_value=()):
        assert in_bulk == outcome(path)


@pytest.mark.parametrize("named", [False, True])
def test_a_long_table_keeps_every_digit_and_its_line_numbers(tmp_path, named):
    rng = np.random.default_rng(0)
    columns = {name: rng.uniform(-90, 90, 20_000) for name in ("lon", "lat", "height")}
    if named:
        columns["name"] = np.array([f"{k:06}" for k in range(20_000)], object)
    write(Table(columns), tmp_path / "long.csv")
    np.testing.assert_equal(read_table(tmp_path / "long.csv").columns, columns)
    columns["lat"][19_000] = 91
    write(Table(columns), tmp_path / "long.csv")
    with pytest.raises(InputError, match="line 19002 has a latitude of 91"):
        read_table(tmp_path / "long.csv")
