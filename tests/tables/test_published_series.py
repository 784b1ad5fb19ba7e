"""Series in the layouts of gauges, buoys and loggers give the right inflow, or name their key."""

import json
import math
import random
import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

RUN = """
model.name = "shallow-water"
mesh = {{ x_min = 0, x_max = 1e6, cells = 5 }}
initial.states = [{{ h = 5, q = 0, b = 0 }}]
boundary = {{ left.q = "{formula}", right = "wall" }}
time.end = {end}
output.formats = []
tables.Q = {{ file = "q.txt"{keys} }}
{more}
"""


@pytest.fixture
def inflow(engine, tmp_path):
    """The volume that a table of discharges lets in and the warnings, or else the message."""

    def run(text, keys="", end=7200, more="", formula="Q(t)", status=0):
        (tmp_path / "q.txt").write_text(text)
        keys = keys and ", " + keys
        (tmp_path / "run.toml").write_text(
            RUN.format(keys=keys, end=end, more=more, formula=formula)
        )
        result = engine("--config", "run.toml", "--output", "out", status=status)
        if status != 0:
            return result.stderr
        summary = json.loads((tmp_path / "out/summary.json").read_text())
        return summary["balance"]["h"]["left"], summary["warnings"]

    return run


def triangle(*arguments, header="time,q\n", row="{},{}\n"):
    """Discharges of 0, 1 and 0, which let in 3600 if they are an hour apart."""
    return header + "".join(row.format(*pair) for pair in zip(arguments, (0, 1, 0), strict=True))


HOURS = ("2024-03-15 23:00", "2024-03-16 00:00", "2024-03-16 01:00")
RDB = "# A gauge\nagency\tsite\tdatetime\ttz_cd\tflow\tflow_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
RDB_KEYS = 'columns = ["datetime", "flow"]'
BUOY = "#YY  MM DD hh mm WDIR WVHT\n#yr  mo dy hr mn degT m2/s\n"
BUOY_KEYS = 'columns = [["YY", "MM", "DD", "hh", "mm"], "WVHT"]'
LOGGER = '"Plot Title: 7"\n"#","Date Time, GMT-05:00","Flow (S/N: 1)","Coupler (S/N: 1)"\n'
NEW_YORK = 'zone = "America/New_York"'


def rdb(*times):
    return triangle(*times, header=RDB, row="A\t01\t{}\t{}\tP\n")


# Each has its text, and the keys that it needs. Without them it is refused in those words.
FORMS = {
    "empty value after the end": (triangle(*HOURS) + "2024-03-16 02:00,\n", "", None),
    "event rows": (
        LOGGER + "1,03/15/24 11:00:00 PM,0,\n2,03/15/24 11:00:00 PM,,Logged\n"
        "3,03/16/24 12:00:00 AM,1,\n4,03/16/24 01:00:00 AM,0,\n5,03/16/24 01:07:12 AM,,Logged\n",
        "columns = [2, 3]",
        r"line 3, column 2.*columns",
    ),
    "code": (
        triangle(0, 3600, 7200) + "9000,-999.00\n",
        "missing = -999",
        "line 5.*missing = -999",
    ),
    "word": (triangle(0, 3600, 7200) + "9000,Ice\n", 'missing = ["Ice", 99]', "line 5.*missing"),
    "zone column in spring": (
        rdb("2024-03-10 01:00\tEST", "2024-03-10 03:00\tEDT", "2024-03-10 04:00\tEDT"),
        RDB_KEYS,
        "columns",
    ),
    "zone column in autumn": (
        rdb("2024-11-03 01:00\tEDT", "2024-11-03 01:00\tEST", "2024-11-03 02:00\tEST"),
        RDB_KEYS,
        "columns",
    ),
    "zone column apart": (
        "tz,time,q\nCET,2024-03-31 01:00,0\nCEST,2024-03-31 03:00,1\nCEST,2024-03-31 04:00,0\n",
        'columns = ["time", "q"]',
        "columns",
    ),
    "abbreviation of two zones": (
        triangle("2024-03-10 01:00 CST", "2024-03-10 03:00 CDT", "2024-03-10 04:00 CDT"),
        'zone = "America/Chicago"',
        "line 2.*CST names several zones; give zone",
    ),
    "offsets between blanks": (
        triangle("2024-03-10 01:00 -0500", "2024-03-10 03:00 -0400", "2024-03-10 04:00 -0400")
        .replace(",", " ")
        .removeprefix("time q\n"),
        "",
        None,
    ),
    "date in five columns": (
        triangle(
            "2024 03 15 23 00", "2024 03 16 00 00", "2024 3 16 1 0", header=BUOY, row="{} 270 {}\n"
        ),
        BUOY_KEYS,
        r"line 5.*columns = \[\[",
    ),
    "date and hour": (
        triangle("15.03.2024;23", "15.03.2024;24", "16.03.2024;1", header="", row="{};{}\n"),
        "columns = [[1, 2], 3]",
        None,
    ),
    "index of pandas": (
        triangle("0,0", "1,3600", "2,7200", header=",time,q\n"),
        'columns = ["time", "q"]',
        r'line 1.*columns = \["time", "q"\]',
    ),
    "dated index of pandas": (triangle(*HOURS, header=",q,h\n", row="{}:00,{},7\n"), "", None),
    "names with spaces": (
        triangle(0, 3600, 7200, header="Flume\n\nTime   Run A   Run B\n", row="{}  9  {}\n"),
        'columns = ["Time", "Run B"]',
        None,
    ),
    "row of units with an empty cell": (
        triangle(0, 3600, 7200, header="t,q,note\ns,m2/s,\n", row="{},{},dry\n"),
        "",
        None,
    ),
    "serial days": (
        triangle(45366, 45366 + 1 / 24, 45366.083333),
        'dates = "spreadsheet"',
        "spreadsheet",
    ),
    "seconds since 1970": (triangle(1710460800, 1710464400, 1710468000), 'dates = "unix"', "unix"),
    "digits alone": (triangle(2024031523, 2024031600, 2024031601), 'dates = "%Y%m%d%H"', "pattern"),
    "unsorted": ("0 0\n5400 .5\n1800 .5\n3600 1\n7200 0\n", "sort = true", "line 2,.*sort = true"),
    "repeats": ("0 0\n3600 .5\n3600 1\n3600 1.5\n7200 0\n", "sort = true", "line 4,.*sort = true"),
    "midnight as a serial day": (
        triangle("45366", "15/03/2024 1:00", "15/03/2024 2:00"),
        'dates = "spreadsheet"',
        'line 2,.*dates = "spreadsheet"',
    ),
    "year first": (
        triangle("24-03-15 23:00", "24-03-16 00:00", "24-03-16 01:00"),
        'dates = "year-first"',
        'line 2,.*ambiguous.*"year-first"',
    ),
    "stopwatch": (
        triangle("00:00.0", "1:00:00.0", "2:00:00.0"),
        'dates = "%M:%S"',
        'line 2,.*dates = "%M:%S"',
    ),
    "day of the year": (
        triangle("2024.075 23h", "2024.076 00h", "2024.076 01h"),
        'dates = "%Y.%j %Hh"',
        "dates",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_published_form_gives_its_volume_or_names_its_key(inflow, form):
    text, keys, refusal = FORMS[form]
    assert inflow(text, keys) == (pytest.approx(3600, 1e-12), [])
    if refusal:
        assert re.search(refusal, inflow(text, status=2))


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("blank", ["", "-", "NaN", "#N/A"])
def test_a_gap_moves_nothing_and_warns_only_where_it_is_needed(inflow, separator, blank):
    values = [blank, 1, 3, blank, 7]
    text = "".join(f"2024-03-15 0{k}:00{separator}{value}\n" for k, value in enumerate(values))
    text = f"time{separator}q\n{text}"
    assert "line 2 of q.txt has no reading" in inflow(text, status=2)
    volume, (warning,) = inflow(text, 'outside = "hold"')
    assert volume == pytest.approx(3600 * (1 + 2))
    assert warning["kind"] == "table_gap_Q"
    assert inflow(text, end=3600, formula="Q(t + 3600)") == (pytest.approx(3600 * 2), [])
    volume, (warning,) = inflow(text, formula="Q(t + 3600)")
    assert volume == pytest.approx(3600 * (2 + 4))
    assert "from 7200 to 14400 (line 5" in warning["text"]


def test_a_true_value_of_nines_is_kept(inflow):
    assert inflow("0,90\n3600,99\n7200,90\n", formula="Q(t)/100")[0] == pytest.approx(6804)
    assert "missing = []" in inflow("0,0\n3600,99\n7200,0\n", status=2)
    assert inflow("0,0\n3600,99\n7200,0\n", "missing = []", formula="Q(t)/99")[0] == pytest.approx(
        3600
    )
    assert "-9999 is" in inflow("0,1\n1,-999\n2,-9999\n7200,1\n", "missing = -999", status=2)


def test_tables_share_one_clock(inflow, tmp_path):
    (tmp_path / "r.txt").write_text("2024-03-15 22:00,0\n2024-03-16 02:00,4\n")
    both = {"text": triangle(*HOURS), "formula": "Q(t) + R(t)"}
    other = 'tables.R = "r.txt"\n'
    assert re.search("3600 s before.*time.start", inflow(**both, more=other, status=2))
    for start in ('"2024-03-15 23:00"', '"15 Mar 2024 11:00 PM"'):
        assert inflow(**both, more=f"{other}time.start = {start}")[0] == pytest.approx(5 * 3600)
    own = 'tables.R = { file = "r.txt", origin = "2024-03-15 23:00" }'
    assert inflow(**both, more=own)[0] == pytest.approx(5 * 3600)


def test_a_start_and_its_rows_both_have_a_zone_or_neither(inflow):
    in_header = triangle(*HOURS, header='"Time, GMT-05:00",q\n')
    in_rows = triangle(*(time + "-05:00" for time in HOURS))
    local, universal = 'time.start = "2024-03-16 00:00"', 'time.start = "2024-03-16 05:00Z"'
    half = pytest.approx(1800)
    for text in (in_header, in_rows):
        assert re.search("time.start.*ambiguous", inflow(text, more=local, status=2))
        assert re.search("origin.*ambiguous", inflow(text, 'origin = "2024-03-16"', status=2))
        assert inflow(text, more=universal, end=3600)[0] == half
        assert inflow(text, 'zone = "UTC-5"', more=local, end=3600)[0] == half
    assert "zone" in inflow(triangle(*HOURS), more=universal, status=2)
    assert inflow(triangle(*HOURS), 'zone = "EST"', more=universal, end=3600)[0] == half


def test_local_times_pass_both_changes_of_summer_time(inflow, trials):
    """Against Python's own zones, with rows in either order."""
    draw = random.Random(3)
    changes = [
        ("America/New_York", datetime(2024, 3, 10, 7, tzinfo=UTC)),
        ("America/New_York", datetime(2024, 11, 3, 6, tzinfo=UTC)),
        ("Europe/Paris", datetime(2021, 10, 31, 1, tzinfo=UTC)),
        ("Australia/Sydney", datetime(2023, 9, 30, 16, tzinfo=UTC)),
    ]
    for _ in range(trials(20)):
        zone, change = draw.choice(changes)
        step = draw.choice([900, 1800, 3600])
        first = change - timedelta(seconds=7200 + step * draw.randrange(4))
        spelling = draw.choice(["%Y-%m-%d %H:%M", "%d.%m.%Y,%H:%M:%S", "%d-%b-%Y %I:%M %p"])
        values = [draw.random() for _ in range(25)]
        times = [
            (first + timedelta(seconds=k * step)).astimezone(ZoneInfo(zone)) for k in range(25)
        ]
        rows = [f"{time:{spelling}},{value}\n" for time, value in zip(times, values, strict=True)]
        volume, _ = inflow("".join(rows[:: draw.choice([1, -1])]), f'zone = "{zone}"', 24 * step)
        assert volume == pytest.approx(step * (sum(values) - (values[0] + values[-1]) / 2), 1e-12)
    skipped = triangle("2024-03-10 01:00", "2024-03-10 02:00", "2024-03-10 03:00")
    assert re.search("line 3.*skip", inflow(skipped, NEW_YORK, status=2))


def test_a_wrong_name_shows_the_real_header(inflow):
    text = FORMS["names with spaces"][0]
    message = inflow(text, 'columns = ["Time", "Run C"]', status=2)
    assert re.search('line 3.*"Run C".*Time, Run A, Run B', message)


@pytest.mark.parametrize(
    ("units", "differ"),
    [("m²/s", False), ("M2/S", False), ("m a.s.l.", False), ("m3/s", True), ("cfs", True)],
)
def test_other_units_than_the_model_s_get_a_warning(inflow, units, differ):
    _, warnings = inflow(triangle(0, 3600, 7200, header=f"t [sec],q [{units}]\n"))
    assert [warning["kind"] for warning in warnings] == ["table_units_Q_value"] * differ


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(("width", "base"), [(2, 0), (20, 0), (60, 0.01), (600, 0)])
def test_a_short_smooth_pulse_is_delivered_whole(inflow, width, base, order):
    formula = f"{base} + exp(-((t - 40100)/{width})^2)"
    volume, _ = inflow("0 0\n", end=86400, formula=formula, more=f"scheme.order = {order}")
    assert volume - 86400 * base == pytest.approx(width * math.sqrt(math.pi), 2e-3)


def test_a_stopwatch_counts_minutes_and_seconds(inflow):
    text = triangle("00:00.0", "01:00.5", "02:01.0")
    assert inflow(text, 'dates = "%M:%S"', end=121)[0] == pytest.approx(60.5)
