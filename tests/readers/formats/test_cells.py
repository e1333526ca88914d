import datetime as dt
from decimal import Decimal

import pytest

from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.dates import Dates
from floorcycle.files.readers.formats.durations import Units

WUHAN = Dates("Asia/Shanghai", year=2027)


@pytest.mark.parametrize(
    ("cell", "others", "delimiter", "value"),
    [
        ("1.234", [], ",", "1.234"),
        ("1.234", ["2,5"], ";", "1234"),
        ("1,234", ["2,5"], ";", "1.234"),
        ("1,234", ["2.5"], ",", "1234"),
        ("1.234,50 €", [], ";", "1234.5"),
        ("¥1,234.50", [], ",", "1234.5"),
        ("1\xa0234", [], ";", "1234"),
        ("0,125", [], ";", "0.125"),
        ("−２", [], ",", "-2"),
        ("(2)", [], ",", "-2"),
        ("1E+03", [], ",", "1000"),
        (cells.Stored("1.234"), ["2,5"], None, "1.234"),
    ],
)
def test_numbers(cell, others, delimiter, value):
    assert cells.money(cell, cells.decimal_marks([cell, *others], delimiter)) == Decimal(value)


@pytest.mark.parametrize(("cell", "delimiter"), [("1,234", ","), ("1.234", ";"), ("1.234", "\t")])
def test_a_thousand_is_never_guessed(cell, delimiter):
    with pytest.raises(ValueError, match="two ways"):
        cells.number(cell, cells.decimal_marks([cell], delimiter))


@pytest.mark.parametrize("cell", ["2.5", "2,5 days", "2-3", "2 3", "1d 4h", "inf", "1e999", "1_0", "TRUE", "1 mon"])
def test_a_duration_is_never_cut_or_guessed(cell):
    with pytest.raises(ValueError, match=cell):
        Units().whole_days(cell, ".,")


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2027-03-09",
            "2027/3/9",
            "2027.03.09",
            "20270309",
            "2027年3月9日",
            "２０２７－０３－０９",
            "46455",
            "46455.75",
        ),
        *("9 March 2027", "March 9th, 2027", "09-Mar-27 A", "Tuesday, 9 Mar 2027", "Tue 3/9/27", "Tue 09/03/27"),
        *("2027-03-09 23:59:59", "2027/3/9 下午 3:00", "2027-03-08T16:00:00Z", "2027-03-08T11:00:00.5-05:00"),
        *("Mon, 08 Mar 2027 17:00:00 GMT", "Mar 8, 2027 5:00 PM UTC", "1804550400000", "2027年3月9日 星期二"),
    ],
)
def test_spellings_of_one_date(cell):
    assert WUHAN.read(cell) == dt.date(2027, 3, 9)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("03/04/2027", "date_order"),
        ("03.04.27", "date_order"),
        ("2027-02-30", "not a date"),
        ("Mon 2027-03-09", "not a date"),
        ("9 March", "not a date"),
        ("10:03:27", "not a date"),
        ("27-Mar-09", "not a date"),
        ("12", "not a date"),
        ("9999-12-31", "not between"),
    ],
)
def test_dates_that_are_refused(cell, cause):
    with pytest.raises(ValueError, match=cause):
        WUHAN.read(cell)


def test_date_order_settles_and_is_enforced():
    assert Dates(order="mdy").read("03/04/2027") == dt.date(2027, 3, 4)
    assert Dates().read("04/04/2027") == dt.date(2027, 4, 4)
    with pytest.raises(ValueError, match="does not fit date_order"):
        Dates(order="mdy").read("17/03/2027")
