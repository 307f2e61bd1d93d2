"""Dates, shifts and changes of clocks. In Warsaw, 28 March 2027 has 23 hours and 31 October has 25."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from paretoplan.solvers import evaluate, parse_problem
from paretoplan.solvers.plant.fields import WEEKDAYS
from tests.solvers.helpers import front_of, vectors
from tests.solvers.scheduling.plants import order, plan, plant, recipe

NIGHTS = [{"start": "22:00", "end": "06:00"}]


def works(start, duration, count=1, due=None, unit="hour", zone="Europe/Warsaw", **resource):
    calendar = {"start": start, "unit": unit, "time_zone": zone}
    resources = [{"id": "m"} | resource]
    return plant([order("a", count, due=due)], [recipe("a", duration)], resources=resources, calendar=calendar)


def details_of(document):
    """Checks on the way that the kernels time the plan as the checker does."""
    result = evaluate(parse_problem(document), plan(("a", "m", document["orders"][0]["amount"])))
    assert vectors(front_of(document, max_evaluations=1000)) == [tuple(result.objectives.values())]
    return result.details


def spans(document):
    return [(row["start_time"][5:], row["end_time"][5:]) for row in details_of(document)["schedule"]]


@pytest.mark.parametrize(
    ("start", "due", "hours"),
    [
        ("2027-01-04T06:00", "2027-01-04", 18),
        ("2027-01-04", "2027-01-04T24:00", 24),
        ("2027-01-04", "2027-01-02", -24),
        ("2027-01-04", "2027-01-04T05:00:00.000Z", 6),
        ("2027-01-04T00:00-05:00", "2027-01-04 07:30", 1.5),
        ("2027-03-28", "2027-03-28", 23),
        ("2027-10-31", "2027-10-31", 25),
        ("2027-03-28", "2027-03-28T02:30", 2.5),
        ("2027-10-31", "2027-10-31T02:30", 2.5),
        ("2027-10-31", "2027-10-31T02:30+01:00", 3.5),
        ("9999-12-30", "9999-12-31", 48),
    ],
)
def test_a_due_date_is_elapsed_time_from_the_start(start, due, hours):
    assert details_of(works(start, 1, due=due))["orders"][0]["due"] == hours


def test_a_date_begins_downtime_in_the_morning_and_ends_it_at_night():
    document = works("2027-01-04T23:00", 2, downtime=[{"start": "2027-01-05", "end": "2027-01-05"}])
    assert spans(document) == [("01-06T00:00:00+01:00", "01-06T02:00:00+01:00")]


def test_a_night_shift_that_began_before_the_start_is_used_and_the_weekend_is_not():
    shifts = [NIGHTS[0] | {"days": ["fri", "mon"]}]
    assert spans(works("2027-01-09T01:00", 4, 2, shifts=shifts)) == [
        ("01-09T01:00:00+01:00", "01-09T05:00:00+01:00"),
        ("01-11T22:00:00+01:00", "01-12T02:00:00+01:00"),
    ]


def test_shifts_that_touch_are_one_stretch_even_over_the_end_of_the_week():
    shifts = [{"days": ["sun"], "start": "16:00", "end": "24:00"}, {"days": ["mon"], "start": "00:00", "end": "08:00"}]
    assert spans(works("2027-01-05", 16, shifts=shifts)) == [("01-10T16:00:00+01:00", "01-11T08:00:00+01:00")]


def test_shifts_around_the_clock_leave_no_downtime():
    details = details_of(works("2027-03-25", 500, shifts=[{"start": "06:00", "end": "06:00"}]))
    assert (details["makespan"], details["downtime"]) == (500, [])


def test_the_short_night_of_spring_does_not_hold_eight_hours():
    assert spans(works("2027-03-27T12:00", 8, shifts=NIGHTS)) == [("03-28T22:00:00+02:00", "03-29T06:00:00+02:00")]


def test_the_long_night_of_autumn_holds_nine_hours():
    assert spans(works("2027-10-30T12:00", 3, 3, shifts=NIGHTS))[1:] == [
        ("10-31T01:00:00+02:00", "10-31T03:00:00+01:00"),
        ("10-31T03:00:00+01:00", "10-31T06:00:00+01:00"),
    ]


def test_days_count_shifts_exactly():
    document = works("2027-01-04", 1 / 3, 2, unit="day", shifts=[{"start": "06:10", "end": "14:10"}])
    assert spans(document)[1] == ("01-05T06:10:00+01:00", "01-05T14:10:00+01:00")


@pytest.mark.parametrize("zone", ["Europe/Warsaw", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu"])
def test_two_years_of_shifts_agree_with_reading_the_wall_clock_each_quarter_hour(zone):
    days, quarters = ["tue", "sat", "sun"], 2 * 52 * 3 * 32
    moment, left = datetime(2027, 1, 4, tzinfo=UTC), quarters
    while left:
        began = moment.astimezone(ZoneInfo(zone)).replace(tzinfo=None) - timedelta(hours=22)
        left -= began.hour < 8 and WEEKDAYS[began.weekday()] in days
        moment += timedelta(minutes=15)
    document = works("2027-01-04T00:00Z", quarters / 4, zone=zone, pausable=True, shifts=[NIGHTS[0] | {"days": days}])
    assert datetime.fromisoformat(details_of(document)["end_time"]) == moment
