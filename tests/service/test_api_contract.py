"""The API's contract, against both modes."""

import io
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import openpyxl
import pytest

from paretoplan.service.examples import examples
from tests.service.jobs import OPEN_ENDED, QUICK, QUICK_FRONT, faults, first_front, no_worse, points, stop, submit_slow
from tests.service.saboteur import sitecustomize as saboteur
from tests.solvers.production.factories import factory, recipe


@pytest.fixture(scope="module")
def solved(service):
    return service.finish(service.submit(QUICK))


def test_a_submitted_job_ends_with_its_proven_front(service):
    response = service.http.post("/v1/jobs", json={"name": "week 51", "labels": {"plant": "north"}, "problem": QUICK})
    assert (response.status_code, response.headers["location"]) == (202, f"/v1/jobs/{response.json()['id']}")
    job = service.finish(response.json())
    assert (job["status"], job["outcome"], job["attempts"], job["error"]) == ("succeeded", "optimal", 1, None)
    assert (job["name"], job["labels"], job["problem_type"]) == ("week 51", {"plant": "north"}, "production")
    times = [datetime.fromisoformat(job[name]) for name in ("created_at", "started_at", "finished_at")]
    assert times == sorted(times) and times[0].tzinfo == UTC
    front = service.get(job, "/front")
    assert (front["final"], front["outcome"], points(front)) == (True, "optimal", QUICK_FRONT)
    assert front["objectives"] == [{"name": "makespan", "sense": "min"}, {"name": "max_surplus", "sense": "min"}]
    for solution in front["solutions"]:
        verdict = service.http.post("/v1/evaluate", json={"problem": QUICK, "plan": solution["plan"]}).json()
        assert (verdict["feasible"], verdict["objectives"]) == (True, solution["objectives"])


def test_a_front_comes_in_pages_and_without_plans(service, solved):
    whole = service.get(solved, "/front")
    assert service.get(solved, "/front", offset=1, limit=1) == whole | {"solutions": whole["solutions"][1:2]}
    assert service.get(solved, "/front", offset=99)["solutions"] == []
    assert all("plan" not in each for each in service.get(solved, "/front", plans=False)["solutions"])


def test_a_solution_has_details_and_both_download(service, solved):
    solution = service.get(solved, "/solutions/0")
    assert max(row["end"] for row in solution["details"]["schedule"]) == solution["objectives"]["makespan"]
    base = f"/v1/jobs/{solved['id']}"
    assert service.http.get(f"{base}/solutions/99").status_code == 404
    assert service.http.get(f"{base}/solutions/0?revision=stale").status_code == 409
    assert "makespan" in service.http.get(f"{base}/front?format=csv").text
    workbook = openpyxl.load_workbook(io.BytesIO(service.http.get(f"{base}/solutions/0?format=xlsx").content))
    assert "schedule" in [name.lower() for name in workbook.sheetnames]


def test_the_request_comes_back_with_its_seed_and_can_be_submitted_again(service, solved):
    request = service.get(solved, "/request")
    assert (request["problem"], request["solver"]) == (QUICK, solved["solver"])
    assert isinstance(request["solver"]["seed"], int)
    assert service.finish(service.http.post("/v1/jobs", json=request).json())["outcome"] == "optimal"


def test_any_text_survives_as_a_name_a_label_and_an_id(service):
    text = "a\x00b 'Ž\n<i>🎨:"
    request = {"name": text, "labels": {text: text}, "problem": factory({text: 1}, recipe(text, {text: 1}, 1, text))}
    job = service.finish(service.http.post("/v1/jobs", json=request).json())
    assert (job["name"], job["labels"]) == (text, {text: text})
    assert service.get(job, "/front")["solutions"][0]["plan"]["batches"][0]["recipe"] == text
    assert service.http.get("/v1/jobs", params={"label": f"{text}:{text}"}).json()["jobs"] == [job]


def test_a_running_job_shows_its_front_and_a_stop_keeps_it(service):
    job = submit_slow(service)
    shown = first_front(service, job)
    assert (service.get(job)["status"], service.get(job, "/front")["final"]) == ("running", False)
    assert service.http.delete(f"/v1/jobs/{job['id']}").status_code == 409
    stopped = stop(service, job)
    assert (stopped["status"], stopped["outcome"]) == ("stopped", "feasible")
    assert no_worse(points(service.get(job, "/front")), shown)
    assert stop(service, job) == stopped == service.get(job)


def test_a_queued_job_has_an_empty_front_and_stops_at_once(service):
    blockers = [submit_slow(service) for _ in range(2)]
    for blocker in blockers:
        first_front(service, blocker)
    job = service.submit(QUICK)
    assert service.get(job, wait=0.3)["status"] == "queued"
    assert service.get(job, "/front")["solutions"] == []
    assert service.http.post(f"/v1/jobs/{job['id']}/pick", json={}).status_code == 409
    assert (stop(service, job)["status"], service.get(job)["started_at"]) == ("stopped", None)
    for blocker in blockers:
        stop(service, blocker)


def test_a_deleted_job_is_gone_from_every_route(service):
    job = service.finish(service.submit(QUICK))
    assert service.http.delete(f"/v1/jobs/{job['id']}").status_code == 204
    for path in ("", "/front", "/request", "/history", "/solutions/0"):
        assert service.http.get(f"/v1/jobs/{job['id']}{path}").status_code == 404


def test_the_list_filters_and_pages_newest_first(service):
    batch = uuid.uuid4().hex
    requests = [{"problem": QUICK, "labels": {"batch": batch, "odd": str(number % 2)}} for number in range(5)]
    ids = [service.finish(service.http.post("/v1/jobs", json=each).json())["id"] for each in requests][::-1]

    def listed(*labels, **query):
        page = service.http.get("/v1/jobs", params={"label": [f"batch:{batch}", *labels], **query}).json()
        return [job["id"] for job in page["jobs"]], page["next_cursor"]

    first, cursor = listed(limit=3)
    assert (first, listed(limit=3, cursor=cursor)) == (ids[:3], (ids[3:], None))
    assert listed("odd:1", status="succeeded", type="production") == (ids[1::2], None)
    assert listed(status="failed") == ([], None)


def test_every_fault_is_listed_and_nothing_is_queued(service):
    before = service.http.get("/v1/jobs").json()
    request = {
        "problem": factory({"whte": 1}, recipe("r", {"white": 1}, -1, "x")),
        "solver": {"algorithm": "mo_p3", "time_limit": 1e6, "seed": "1", "options": {"wieghts": "smart"}},
        "warm_start": {"job_id": "nope"},
        "webhook_url": "http://localhost/hook",
        "colour": 1,
    }
    for route in ("/v1/jobs", "/v1/validate"):
        assert faults(service.http.post(route, json=request)) == {
            ("/problem/orders/0/commodity", "no_recipe"),
            ("/problem/recipes/0/duration", "negative"),
            ("/solver/time_limit", "over_limit"),
            ("/solver/seed", "int_type"),
            ("/solver/options/wieghts", "unknown_field"),
            ("/warm_start/job_id", "unknown_job"),
            ("/webhook_url", "webhook_refused"),
            ("/colour", "unknown_field"),
        }
    assert service.http.post("/v1/validate", json={"problem": QUICK}).json()["valid"]
    assert service.http.get("/v1/jobs").json() == before


@pytest.mark.parametrize(("seed", "words"), [(saboteur.RAISES, "planted"), (saboteur.LIES, "checker refuses")])
def test_a_faulty_solver_fails_its_job_readably_and_the_worker_lives(service, seed, words):
    job = service.finish(service.submit(QUICK, seed=seed))
    assert (job["status"], job["attempts"], service.get(job, "/front")["solutions"]) == ("failed", 1, [])
    assert words in job["error"]
    assert service.finish(service.submit(QUICK))["outcome"] == "optimal"


def test_an_idempotency_key_gives_one_job_even_when_sent_at_once(service):
    headers = {"Idempotency-Key": uuid.uuid4().hex}

    def send(problem):
        return service.http.post("/v1/jobs", json={"problem": problem}, headers=headers)

    with ThreadPoolExecutor(12) as pool:
        answers = list(pool.map(send, [QUICK] * 12))
    assert len({(answer.status_code, answer.json()["id"]) for answer in answers}) == 1
    service.finish(answers[0].json())
    assert send(dict(reversed(QUICK.items()))).json()["id"] == answers[0].json()["id"]
    assert faults(send(OPEN_ENDED)) == {("/Idempotency-Key", "idempotency_key_reused")}


def test_a_split_job_shares_its_evaluations_and_merges_its_parts(service):
    split = service.finish(submit_slow(service, workers=3, max_evaluations=9001, seed=5))
    assert (split["status"], split["progress"]["evaluations"]) == ("succeeded", 9001)
    part = service.finish(submit_slow(service, max_evaluations=3000, seed=5))
    merged = points(service.get(split, "/front"))
    assert no_worse(merged, points(service.get(part, "/front")))
    assert all(not no_worse([a], [b]) for a in merged for b in merged if a != b)


def test_one_parts_proof_ends_a_split_job(service):
    job = service.finish(service.submit(QUICK, workers=8))
    assert (job["outcome"], points(service.get(job, "/front"))) == ("optimal", QUICK_FRONT)


def test_a_thinned_front_is_never_optimal(service):
    job = service.finish(service.submit(QUICK, max_solutions=2))
    assert (job["outcome"], points(service.get(job, "/front"))) == ("feasible", [QUICK_FRONT[0], QUICK_FRONT[-1]])
    assert "thinned" in job["warnings"][0]


def test_a_warm_start_is_never_worse_than_its_start(service, solved):
    plans = [solution["plan"] for solution in service.get(solved, "/front")["solutions"]]
    for start in ({"job_id": solved["id"]}, {"plans": plans}):
        request = {"problem": QUICK, "warm_start": start, "solver": {"algorithm": "mo_p3", "max_evaluations": 1}}
        job = service.finish(service.http.post("/v1/jobs", json=request).json())
        assert points(service.get(job, "/front")) == QUICK_FRONT
    misshapen = {"problem": QUICK, "warm_start": {"plans": [{"batches": 3}]}}
    assert faults(service.http.post("/v1/jobs", json=misshapen)) == {("/warm_start/plans/0/batches", "list_type")}


def test_picking_obeys_weights_and_limits(service, solved):
    def pick(**choice):
        return service.http.post(f"/v1/jobs/{solved['id']}/pick", json=choice)

    assert pick(weights={"makespan": 1}).json() == service.get(solved, "/solutions/0")
    assert pick(weights={"makespan": 1}, limits={"max_surplus": QUICK_FRONT[1][1]}).json()["id"] == 1
    assert faults(pick(limits={"makespan": 1})) == {("/limits", "no_solution_within_limits")}
    assert faults(pick(weights={"makspan": 1})) == {("/weights/makspan", "unknown_objective")}


def test_history_grows_and_ends_at_the_final_front(service):
    job = service.finish(submit_slow(service, seconds=1.5))
    history = service.get(job, "/history")["history"]
    volumes = [entry["hypervolume"] for entry in history]
    assert volumes == sorted(volumes) and volumes[0] > 0
    assert history[-1]["front_size"] == job["progress"]["front_size"]
    assert history[-1]["best"]["makespan"] == points(service.get(job, "/front"))[0][0]


def test_comparing_ranks_a_proven_front_above_a_part_of_it(service, solved):
    thin = service.finish(service.submit(QUICK, max_solutions=1))
    request = {"job_ids": [solved["id"], thin["id"]], "reference_point": [1000, 10]}
    whole, part = service.http.post("/v1/compare", json=request).json()["jobs"]
    assert (whole["igd"], whole["gd"], whole["non_dominated_share"], part["gd"]) == (0, 0, 1, 0)
    assert part["igd"] > 0
    assert whole["hypervolume"] > part["hypervolume"] == (1000 - QUICK_FRONT[0][0]) * (10 - QUICK_FRONT[0][1])
    other = service.finish(service.submit(QUICK | {"objectives": ["cost"]}))
    mixed = service.http.post("/v1/compare", json={"job_ids": [solved["id"], other["id"]]})
    assert faults(mixed) == {("/job_ids/1", "different_objectives")}


def test_readiness_and_metrics_reflect_the_service(service, solved):
    ready = service.http.get("/readyz")
    assert (ready.status_code, ready.json()["workers"]) == (200, 2)
    metrics = dict(line.rsplit(" ", 1) for line in service.http.get("/metrics").text.splitlines() if line[0] != "#")
    assert float(metrics['paretoplan_jobs_ended_total{status="succeeded",type="production"}']) >= 1
    assert float(metrics['paretoplan_job_duration_seconds_count{type="production"}']) >= 1
    assert {"paretoplan_queue_depth", "paretoplan_oldest_queued_seconds"} <= metrics.keys()


@pytest.mark.parametrize("name", examples())
def test_every_example_is_solved_and_its_plans_open(service, name):
    job = service.finish(service.submit(service.http.get(f"/v1/examples/{name}").json()["problem"], time_limit=0.4))
    assert job["outcome"] in ("optimal", "feasible"), job
    picked = service.http.post(f"/v1/jobs/{job['id']}/pick", json={}).json()
    assert picked["details"]
    assert service.http.get(f"/v1/jobs/{job['id']}/solutions/{picked['id']}?format=xlsx").content.startswith(b"PK")
    assert service.get(job, "/history")["history"][-1]["hypervolume"] > 0
