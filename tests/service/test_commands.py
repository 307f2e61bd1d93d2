"""The command line and the client."""

import json
import subprocess
import sys

import httpx
import pytest
from openpyxl import load_workbook

from paretoplan.client import Client, ServiceError
from paretoplan.problems import Order, ProductionProblem
from paretoplan.solvers import SolverSettings, pick, solve
from tests.service.harness import environment, free_port
from tests.service.jobs import OPEN_ENDED, QUICK, QUICK_FRONT, points


def paretoplan(*arguments, status=0, **settings):
    command = [sys.executable, "-m", "paretoplan", *map(str, arguments)]
    result = subprocess.run(command, env=environment(**settings), capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    assert "Traceback" not in result.stderr
    return result


@pytest.fixture
def quick_file(tmp_path):
    path = tmp_path / "problem.json"
    path.write_text(json.dumps(QUICK), encoding="utf-16")
    return path


def test_solve_prints_a_table_or_a_document_and_writes_a_file(quick_file, tmp_path):
    table = paretoplan("solve", quick_file, "--output", tmp_path / "front.json").stdout
    assert f"{len(QUICK_FRONT)} plan(s), optimal." in table
    assert points(json.loads((tmp_path / "front.json").read_text())) == QUICK_FRONT
    document = json.loads(paretoplan("solve", quick_file, "--json", "--set", "objectives=makespan").stdout)
    assert points(document) == [QUICK_FRONT[0][:1]]


def test_solve_shows_its_progress_on_stderr():
    result = paretoplan("solve", "paint_plant", "--algorithm", "mo_p3", "--time-limit", 2)
    assert ("Searching" in result.stderr, "Searching" in result.stdout) == (True, False)


def test_solve_imports_a_file_and_fills_in_what_it_lacks(tmp_path):
    (tmp_path / "line.IN2").write_text("3\n4\n5\n6\n1,2\n2,3\n-1,-1\n")
    assert "cycle_time" in paretoplan("solve", tmp_path / "line.IN2", status=2).stderr
    arguments = ("--set", "cycle_time=9", "--set", 'objectives=["stations"]', "--json")
    assert points(json.loads(paretoplan("solve", tmp_path / "line.IN2", *arguments).stdout)) == [(2,)]


def test_bad_arguments_name_their_cause(quick_file, tmp_path):
    assert "Did you mean 'mo_p3'" in paretoplan("solve", quick_file, "--algorithm", "mop3", status=2).stderr
    assert "Cannot read" in paretoplan("solve", tmp_path / "missing.json", status=2).stderr
    assert "no folder" in paretoplan("solve", quick_file, "--output", tmp_path / "a" / "b.json", status=1).stderr
    assert "would overwrite" in paretoplan("solve", quick_file, "--output", quick_file, status=1).stderr
    assert "PARETOPLAN_BROKER_URL" in paretoplan("worker", status=1, DATA_DIR=tmp_path).stderr


def test_the_commands_work_against_a_server(local_service, quick_file):
    url = local_service.url
    assert points(json.loads(paretoplan("submit", quick_file, "--wait", "--json", URL=url).stdout)) == QUICK_FRONT
    job_id = paretoplan(
        "submit", "paint_plant", "--algorithm", "mo_p3", "--time-limit", 600, "--url", url
    ).stdout.strip()
    assert "stopped" in paretoplan("stop", job_id, URL=url).stdout
    assert job_id in paretoplan("jobs", "--status", "stopped", URL=f"{url}/v1").stdout
    assert json.loads(paretoplan("front", job_id, "--json", URL=url).stdout)["final"]
    assert "no job" in paretoplan("front", "nope", status=1, URL=url).stderr


def test_a_hand_out_is_written_for_the_knee_or_the_chosen_plan(local_service, quick_file, tmp_path):
    here, there, url = tmp_path / "here.xlsx", tmp_path / "there.xlsx", local_service.url
    submitted = paretoplan("submit", quick_file, "--handout", there, "--priority", 3, URL=url).stderr
    with Client(url) as client:
        job = client.job(submitted.split("Job ")[1].split()[0])
        assert (job.priority, f"Wrote plan {client.pick(job.id).id} " in submitted) == (3, True)
    assert "Wrote plan 0 " in paretoplan("solve", quick_file, "--handout", here, "--plan", 0).stderr
    assert load_workbook(here).sheetnames == load_workbook(there).sheetnames
    assert "numbered from 0" in paretoplan("front", job.id, "--handout", there, "--plan", 99, status=1, URL=url).stderr


def test_the_client_submits_waits_and_picks(local_service):
    with Client(local_service.url) as client:
        job = client.wait(client.submit(QUICK).id)
        assert [tuple(each.objectives.values()) for each in client.front(job.id).solutions] == QUICK_FRONT
        assert client.pick(job.id, weights={"makespan": 1}) == client.solution(job.id, 0)
        assert next(client.jobs()) == client.job(job.id) == job
        with pytest.raises(ServiceError) as refusal:
            client.submit(QUICK | {"orders": []})
        assert (refusal.value.status, refusal.value.errors[0].pointer) == (422, "/problem/orders")
        slow = client.submit({"problem": OPEN_ENDED, "solver": {"algorithm": "mo_p3", "time_limit": 600}})
        with pytest.raises(TimeoutError):
            client.wait(slow.id, timeout=0.2)
        assert client.stop(slow.id).status == "stopped"


def test_the_client_takes_a_typed_problem_and_the_service_picks_as_the_library_does(local_service):
    problem = ProductionProblem(orders=QUICK["orders"], recipes=QUICK["recipes"])
    front = solve(problem)
    with Client(local_service.url) as client:
        for request in (problem, {"problem": problem, "solver": SolverSettings(seed=7)}):
            job = client.wait(client.submit(request).id)
            assert [tuple(each.objectives.values()) for each in client.front(job.id).solutions] == QUICK_FRONT
        assert job.solver["seed"] == 7
        for choice in ({}, {"weights": {"makespan": 1, "max_surplus": 9}}, {"limits": {"makespan": 3}}):
            assert client.pick(job.id, **choice).objectives == pick(front, **choice).objectives
        problem.orders.append(Order(commodity="teal", amount=1))
        with pytest.raises(ServiceError) as refusal:
            client.submit(problem)
        assert refusal.value.errors[0].pointer == "/problem/orders/1/commodity"


def test_a_submit_whose_answer_is_lost_is_retried_and_makes_one_job(local_service, monkeypatch):
    send, answers = httpx.HTTPTransport.handle_request, []

    def lose_the_first_answer(transport, request):
        answers.append(send(transport, request))
        if len(answers) == 1:
            raise httpx.ReadError("lost")
        return answers[-1]

    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", lose_the_first_answer)
    with Client(local_service.url) as client:
        job = client.wait(client.submit({"problem": QUICK, "labels": {"answer": "lost"}}).id)
        assert list(client.jobs(labels={"answer": "lost"})) == [job]


def test_the_client_says_when_no_service_answers():
    with (
        Client(f"http://127.0.0.1:{free_port()}", retries=1) as client,
        pytest.raises(ServiceError, match="No service"),
    ):
        client.job("any")
