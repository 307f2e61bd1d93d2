"""The page, in a real Chromium against a real service."""

import json
import re
import shutil

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.harness import PATIENCE, Service
from tests.service.jobs import QUICK, QUICK_FRONT, submit_slow
from tests.solvers.production.factories import factory, recipe

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
expect.set_options(timeout=PATIENCE * 1000 / 2)


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("web")) as running:
        yield running


@pytest.fixture
def page(browser):
    """Fails its test on a script error, a blocked resource or a request to another host."""
    troubles = []
    with browser.new_page(viewport={"width": 1400, "height": 900}) as page:
        page.set_default_timeout(PATIENCE * 1000 / 2)
        page.on("pageerror", troubles.append)
        page.on("console", lambda message: "Content Security" in message.text and troubles.append(message.text))
        page.on("request", lambda request: "//127.0.0.1:" in request.url or troubles.append(request.url))
        yield page
    assert troubles == []


def button(page, name):
    return page.get_by_role("button", name=name, exact=isinstance(name, str))


def upload(page, name, text):
    page.locator("#file").set_input_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def downloaded(page, name, path):
    with page.expect_download() as download:
        button(page, name).click()
    download.value.save_as(path)
    return path


def chart(page, expression):
    return page.evaluate(f"(chart => {expression})(echarts.getInstanceByDom(document.getElementById('chart')))")


def open_job(page, service, job):
    page.goto(f"{service.url}/#{service.finish(job)['id']}")
    expect(page.locator(".plan")).to_be_visible()


@pytest.mark.parametrize(
    ("kind", "drawing", "sheet"),
    [
        ("Production", "Schedule", "Schedule"),
        ("Line balancing", "Load against the cycle time", "Tasks"),
        ("Assignment", "Load against capacity", "Assignments"),
    ],
)
def test_a_spreadsheet_becomes_a_downloaded_plan(page, service, tmp_path, kind, drawing, sheet):
    page.goto(service.url)
    page.locator("#file").set_input_files(downloaded(page, f"{kind} template as Excel", tmp_path / "input.xlsx"))
    page.get_by_label("Seconds to search").fill("1,5")
    button(page, "Solve").click()
    expect(page.get_by_role("group", name=drawing).locator(".lane span").first).to_be_visible()
    plan = downloaded(page, re.compile(r"Plan \d+ as Excel"), tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(plan)[sheet].max_row > 5


def test_a_dropped_file_becomes_a_draft(page, service):
    page.goto(service.url)
    files = page.evaluate_handle("new DataTransfer()")
    files.evaluate("(files, text) => files.items.add(new File([text], 'line.csv'))", "task,time\na,1\nb,2\n")
    page.locator("#drop").dispatch_event("drop", {"dataTransfer": files})
    expect(page.locator("#summary")).to_contain_text("2 tasks")


def test_faults_stand_beside_their_causes(page, service):
    page.goto(service.url)
    upload(page, "line.csv", "task;time\na;1,234\n")
    expect(page.locator("#import-notes")).to_contain_text("Row 2, column B")
    page.get_by_label("Decimal").select_option("comma")
    button(page, "Read the file again").click()
    button(page, "Solve").click()
    expect(page.locator("label", has_text="Cycle time").first).to_contain_text("Give a 'cycle_time'")
    expect(page.locator("[name='/problem/cycle_time']")).to_be_focused()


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
    page.get_by_label("Limit on Max surplus").fill("0")
    page.keyboard.press("Enter")
    expect(title).to_have_text("Plan 2")
    button(page, "Plan again from here").click()
    button(page, "Solve").click()
    page.wait_for_url(re.compile(r"#\w+"))
    expect(page.locator("#job-state")).to_contain_text("Proven optimal")
    assert service.get({"id": page.url.split("#")[1]}, "/request")["warm_start"]["job_id"]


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
        button(page, re.compile("Paint plant")).press("Enter")
        expect(button(page, "Solve")).to_be_focused()
        page.keyboard.press("Enter")
        expect(page.locator(".plan")).to_be_visible()
