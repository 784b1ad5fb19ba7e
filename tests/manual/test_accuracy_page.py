"""The errors on the accuracy page are those that the engine gives."""

import accuracy
import pytest

ROWS = list(filter(accuracy.is_row, accuracy.PAGE.read_text().splitlines()))
REMEDY = "if the change is meant, run: /usr/bin/python3 tests/manual/accuracy.py"
# A figure has two digits, so rounding alone moves it by up to a twentieth.
TOLERANCE = 0.06


@pytest.mark.long
@pytest.mark.parametrize("row", ROWS, ids=lambda row: accuracy.columns(row)[1].strip("`"))
def test_a_row_is_true(engine_path, tmp_path, row):
    errors = accuracy.measure(engine_path, row, tmp_path)
    for error, text in zip(errors, accuracy.columns(row)[-3:], strict=True):
        if text == accuracy.ROUND_OFF_TEXT:
            assert error < accuracy.ROUND_OFF, REMEDY
        else:
            assert error == pytest.approx(float(text), rel=TOLERANCE, abs=0), REMEDY


def test_the_table_has_rows():
    assert len(ROWS) >= 8
