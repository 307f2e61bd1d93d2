"""Finding, choosing and comparing plans."""

import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.service.conftest import SABOTEUR
from tests.service.harness import Service
from tests.service.jobs import QUICK, QUICK_FRONT, submit_slow
from tests.service.saboteur.sitecustomize import COMPILES
from tests.solvers.production.factories import factory, recipe
from tests.web.browsing import button, chart, downloaded, open_job, printed, solve, upload


@pytest.mark.parametrize(
    ("kind", "drawing", "sheet"),
    [
        ("Production batches", "Schedule", "Schedule"),
        ("Production schedule", "Schedule", "Schedule"),
        ("Assembly line balancing", "Load against the cycle time", "Tasks"),
        ("Generalised assignment", "Load against capacity", "Assignments"),
    ],
)
def test_a_spreadsheet_becomes_a_downloaded_plan(page, service, tmp_path, kind, drawing, sheet):
    page.goto(service.url)
    page.locator("#file").set_input_files(downloaded(page, f"{kind} template as Excel", tmp_path / "input.xlsx"))
    page.get_by_label("Seconds to search").fill("1,5")
    solve(page, service)
    expect(page.get_by_label(drawing, exact=True).locator("canvas, .lane span").first).to_be_visible()
    plan = downloaded(page, re.compile(r"Plan \d+ as Excel"), tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(plan)[sheet].max_row > 5
    assert len(openpyxl.load_workbook(downloaded(page, "Hand-out", plan))["Summary"]._charts) == 1


def test_plans_are_chosen_by_click_key_and_limit_and_compared(page, service):
    open_job(page, service, service.submit(QUICK))
    title = page.locator(".plan:not(.kept) h2")
    x, y = chart(page, f"chart.convertToPixel('grid', {list(QUICK_FRONT[0])})")
    page.locator("#chart").click(position={"x": x, "y": y})
    expect(title).to_have_text("Plan 0")
    button(page, "Keep to compare").press("Enter")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".plan h2")).to_have_text(["Plan 0, kept", "Plan 1"])
    expect(page.locator(".plan:not(.kept)")).to_contain_text("+2 on the kept plan")
    expect(page.locator("#differences").get_by_role("row", name="mixer: 14t")).to_have_text("mixer: 14t10")
    page.get_by_label("Limit on Largest surplus").fill("0")
    page.keyboard.press("Enter")
    expect(title).to_have_text("Plan 2")
    button(page, "Plan again from here").click()
    assert solve(page, service)["warm_start"]["job_id"]


def test_the_front_is_a_table_that_sorts_and_objectives_are_explained(page, service):
    open_job(page, service, service.submit(QUICK))
    expect(page.locator("#pick")).to_contain_text("The working time of the busiest machine")
    page.get_by_text("All plans (3)").press("Enter")
    table = page.get_by_role("table", name="All plans")
    button(table, "Largest surplus").press("Enter")
    expect(table.locator("tbody button")).to_have_text(["Plan 2", "Plan 1", "Plan 0"])
    button(table, "Plan 0").press("Enter")
    expect(page.locator(".plan h2")).to_have_text("Plan 0")
    expect(table.locator("[aria-current=true]")).to_have_text("Plan 0")


def test_a_job_without_a_plan_says_why(page, service):
    jobs = [{"id": name, "load": [6], "cost": [1]} for name in "ab"]
    job = service.finish(service.submit({"type": "assignment", "agents": [{"id": "m", "capacity": 10}], "jobs": jobs}))
    page.goto(f"{service.url}/#{job['id']}")
    expect(page.locator("#job-notes")).to_have_text(f"No plan can meet all the rules. {job['reason']}")


def test_a_bound_is_shown_while_the_plan_is_unproven(page, service):
    def unproven(route):
        answer = route.fetch().json()
        for solution in answer.get("solutions", [answer]):
            solution["bounds"] = {"makespan": 1.5}
        route.fulfill(json=answer | {"outcome": "feasible"})

    page.route(re.compile(r"/(front|pick)\b(?!-|\.js)"), unproven)
    open_job(page, service, service.submit(QUICK))
    expect(page.locator(".figures")).to_contain_text("bound 1.5")


def test_a_running_job_shows_its_front_and_stops(page, service):
    page.goto(f"{service.url}/#{submit_slow(service)['id']}")
    expect(page.locator("#chart canvas").first).to_be_visible()
    expect(page.locator("#jobs li").first).to_contain_text("Running")
    page.locator("#chart").press("Home")
    expect(page.locator(".plan")).to_be_visible()
    button(page, "Stop").click()
    expect(page.locator("#job-state")).to_contain_text("Stopped")


def test_markup_in_names_stays_text(page, service):
    markup = "<img src=x id=planted>"
    problem = factory({markup: 1}, recipe(markup, {markup: 1}, 1, markup), objectives=["makespan", f"surplus:{markup}"])
    page.goto(service.url)
    upload(page, f"{markup}.json", json.dumps(problem))
    button(page, "Solve").click()
    page.locator(".plan summary").first.click()
    expect(page.locator(".plan td").first).to_have_text(markup)
    expect(printed(page).locator("h2").first).to_have_text(markup)
    expect(page.locator("#planted")).to_have_count(0)


def test_five_thousand_points_are_drawn_in_both_views(page, service):
    sizes = [recipe(name, {"a": 1}, duration, "m", cost=3 - duration) for name, duration in (("fast", 1), ("slow", 2))]
    problem = factory({"a": 4999}, *sizes, objectives=["makespan", "cost", "max_surplus"])
    # The whole front is given as a start, so that its size does not depend on the machine's speed.
    plans = [
        {"batches": [{"recipe": name, "resource": "m", "count": n} for name, n in (("fast", i), ("slow", 4999 - i))]}
        for i in range(5000)
    ]
    request = {"problem": problem, "solver": {"time_limit": 3}, "warm_start": {"plans": plans}}
    open_job(page, service, service.http.post("/v1/jobs", json=request).json())
    assert chart(page, "chart.getOption().series[0].data.length") == 5000
    page.get_by_label("View").select_option("Parallel")
    assert chart(page, "chart.getOption().parallelAxis.length") == 3
    page.locator("#chart").press("End")
    expect(page.locator(".plan h2")).to_have_text("Plan 4999")


def test_a_key_is_asked_for_until_it_is_right(page, tmp_path):
    with Service(tmp_path, API_KEYS="planning:open-sesame") as guarded:
        page.goto(guarded.url)
        page.get_by_label("API key", exact=True).fill("wrong")
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_contain_text("not known")
        page.get_by_label("API key", exact=True).fill("open-sesame")
        page.keyboard.press("Enter")
        button(page, re.compile("Paint plant, week")).press("Enter")
        expect(button(page, "Solve")).to_be_focused()
        page.keyboard.press("Enter")
        expect(page.locator(".plan")).to_be_visible()


def test_a_job_that_waits_for_the_compiler_says_so_and_its_first_plan_opens(page, tmp_path):
    with Service(tmp_path, SABOTEUR) as service:
        page.goto(f"{service.url}/#{service.submit(QUICK, seed=COMPILES, time_limit=600)['id']}")
        notes = page.locator("#job-notes")
        expect(notes).to_contain_text(re.compile("first use only.*not count against the time limit.*better ones"))
        expect(page.locator("#job-state")).to_contain_text("Preparing the solver")
        expect(page.locator("#jobs")).to_contain_text("Preparing the solver First use only")
        button(page, "Pick a plan").click()
        expect(page.locator(".plan")).to_be_visible()
        page.locator("#stop").click()
        expect(page.locator("#jobs")).to_contain_text("Stopped")
        expect(notes).not_to_contain_text("first use")
