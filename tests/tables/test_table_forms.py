"""A table gives the same run however it was saved; a broken one is refused with its place."""

import re

import pytest

ROWS = [
    ["0", "5.25", "-0.5", "1.5"],
    ["0.25", "5.5", "0.125", "1.25"],
    ["0.53", "5.75", "0.25", "0.75"],
    ["0.53", "8", "0", "0.1"],
    ["1", "8.25", "0.00001", "0.1"],
]


def table(separator=",", header=("x", "tau", "u", "p"), cell=str, rows=ROWS):
    lines = [header, *([cell(value) for value in row] for row in rows)]
    return "".join(separator.join(line) + "\n" for line in lines)


def comma(value):
    return value.replace(".", ",")


def body(text):
    return text.split("\n", 1)[1]


def noted(note):
    rows = [[str(i), *row[:2], note, *row[2:]] for i, row in enumerate(ROWS)]
    return table(header=("", "x", "tau", "note", "u", "p"), rows=rows)


CLEAN = table()
FORMS = {
    "semicolons and decimal commas": table(";", cell=comma),
    "tabs": table("\t"),
    "tabs and decimal commas": table("\t", cell=comma),
    "aligned with tabs": table("\t", cell=lambda v: v + "\t" * (len(v) < 4)),
    "aligned with spaces": table(" ", cell=lambda v: v.rjust(12)),
    "spaces and decimal commas": table(" ", cell=comma),
    "padded": table(" ,\u00a0"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": table("\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big end first": ("\ufeffρ, 𝜏\n" + CLEAN).encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Latin-1": ("Détente à 20 °C\n" + table(",\u00a0")).encode("latin-1"),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "capitals": table(header=("X", "Tau", "U", "P")),
    "quotes": table(header=('"x"', '"tau"', '"u"', '"p"'), cell='"{}"'.format),
    "quoted decimal commas": table(cell=lambda v: f'"{comma(v)}"'),
    "title and blank lines": 'The "first try, 2024\n\n1,2,3\n,,,\n' + CLEAN + "\n  \n,,,\n",
    "title that names the columns": "Gas with x tau u p as below\n" + CLEAN,
    "comment that names the columns": CLEAN.replace("\n", "\n# all of p u tau x in SI\n", 1),
    "header behind #": "# made by hand\n# " + table(" "),
    "header behind # with its own separator": "# x tau u p\n" + body(CLEAN),
    "two comments that name x": "# x tau u p\n# x in m\n" + body(table(" ")),
    "row of units with a 1": "x,tau,u,p\nm,1,m/s,Pa\n" + body(CLEAN),
    "comments after rows": table(" ").replace("0.1\n", "0.1  # at rest, nearly\n"),
    "units in the header": table(" ", header=("x [m]", "tau (m3 / kg)", "u[m/s]", "p [Pa]")),
    "row of units": "x,tau,u,p\nm,m3/kg,m/s,Pa\n" + body(CLEAN),
    "extra columns": noted('"a ""note"", on\ntwo lines"'),
    "empty extra column": noted(""),
    "other order": table(header=("p", "u", "tau", "x"), rows=[row[::-1] for row in ROWS]),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "descending": table(rows=ROWS[::-1]),
    "Fortran": table(" ", cell=lambda v: f"{float(v):+.8E}".replace("E", "D")),
    "Fortran's long exponent": CLEAN.replace("5.25", "0.525+001"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table_s_bytes(form, run_table, tmp_path):
    run_table(CLEAN)
    clean = (tmp_path / "out/final.csv").read_bytes()
    run_table(FORMS[form])
    assert (tmp_path / "out/final.csv").read_bytes() == clean


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new, 1)


FAULTS = {
    "word": (changed("5.5", "about 5"), "line 3, column 2.*not a number"),
    "word with CRLF": (changed("5.5", "n/a").replace("\n", "\r\n"), "line 3, column 2"),
    "word for the first x": (changed("\n0,", "\nzero,"), "line 2, column 1"),
    "empty cell": (changed("0.125", ""), "line 3, column 3.*empty"),
    "nan": (changed("0.125", "NaN"), "line 3, column 3.*finite"),
    "overflow": (changed("0.125", "1e999"), "line 3, column 3.*finite"),
    "spreadsheet error": (changed("0.25,5.5", "#N/A,5.5"), "line 3, column 1"),
    "short row": (changed(",0.125", ""), "line 3, column 4.*3 cells"),
    "bare decimal commas": (table(cell=comma), "line 2, column 5.*semicolons"),
    "two decimal marks": (table(";").replace("5.5", "5,5"), "line 3, column 2.*one decimal mark"),
    "grouped digits": (changed("1.25", '"1,000.25"'), "line 3, column 4.*thousands"),
    "comma or thousands": ("x\ttau\tu\tp\n0\t1\t0\t1,250\n1\t1\t0\t2\n", "line 2, column 4.*thous"),
    "open quote": (changed("5.5", '"5.5'), "line 3, column 2.*quote"),
    "unsorted": (changed("0.25,5.5", "0.6,5.5"), "line 3, column 1.*sort"),
    "three rows at one x": (changed("0.25,5.5", "0.53,5.5"), "line 5, column 1.*three rows"),
    "too short": (changed("\n1,", "\n0.7,"), "line 6, column 1.*mesh.x_max"),
    "inadmissible": (changed("5.5", "-5.5"), "line 3.*tau"),
    "missing column": (changed("tau", "rho"), "line 1.*lacks tau"),
    "repeated column": (noted("1").replace("note", "U"), "line 1, column 5.*column 4"),
    "state given twice": (noted("1").replace("note", "e"), "column 6.*twice"),
    "no header": (body(CLEAN), "line 1.*no header"),
    "no rows": ("x,tau,u,p\n", "line 1.*no rows"),
    "empty": ("", "empty"),
    "workbook": (b"PK\x03\x04\x14\x00", "save it as CSV"),
    "endless line": ("x,tau,u,p\n" + "1," * 2**20, "line 2.*1 MiB"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_table_is_refused_with_place_and_cause(fault, run_table, tmp_path):
    content, message = FAULTS[fault]
    assert re.search(f"table.csv.*{message}", run_table(content, status=2).stderr)
    assert not (tmp_path / "out").exists()


def test_a_missing_file_and_one_past_the_limit_are_refused(run_table, tmp_path):
    assert "table.csv" in run_table(None, status=2).stderr
    with open(tmp_path / "table.csv", "wb") as sparse:
        sparse.truncate(2**31 + 1)
    assert "2048 MiB" in run_table(None, status=2).stderr
