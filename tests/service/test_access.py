import subprocess
import sys

import pytest

from tests.service.harness import environment
from tests.service.jobs import QUICK, faults


def key(secret):
    return {"Authorization": f"Bearer {secret}"}


def test_keys_guard_every_route_and_a_name_owns_its_jobs(deploy):
    service = deploy(API_KEYS="north:first-secret, north:second-secret, south:other-secret")
    http = service.http
    paths = http.get("/openapi.json").json()["paths"]
    for path, method in ((p, m) for p in paths for m in paths[p] if p not in ("/healthz", "/readyz")):
        for headers in ({}, key("wrong"), key("first-secre"), key("north"), {"Authorization": b"Bearer \xff"}):
            refused = http.request(method, path.replace("{number}", "0"), headers=headers)
            assert (refused.status_code, refused.headers["www-authenticate"]) == (401, "Bearer"), path

    once = {"Idempotency-Key": "same"}
    request = {"problem": QUICK, "labels": {"plant": "a"}}
    job_id = http.post("/v1/jobs", json=request, headers=key("first-secret") | once).json()["id"]
    assert http.get(f"/v1/jobs/{job_id}?wait=60", headers=key("second-secret")).json()["id"] == job_id

    http.headers.update(key("other-secret"))
    for path, method in ((p, m) for p in paths for m in paths[p] if "{job_id}" in p):
        assert http.request(method, path.format(job_id=job_id, number=0), json={}).status_code == 404, path
    assert http.post("/v1/compare", json={"job_ids": [job_id]}).status_code == 404
    borrowed = http.post("/v1/jobs", json=request | {"warm_start": {"job_id": job_id}})
    assert faults(borrowed) == {("/warm_start/job_id", "unknown_job")}
    assert http.get("/v1/jobs").json()["jobs"] == http.get("/v1/jobs?label=plant:a").json()["jobs"] == []
    assert http.post("/v1/jobs", json=request, headers=once).json()["id"] != job_id
    assert "-secret" not in service.log.read_text()


def test_a_key_named_local_takes_over_the_jobs_from_before_keys(deploy):
    service = deploy()
    job = service.finish(service.submit(QUICK))
    service.stop()
    assert deploy(API_KEYS="local:secret").http.get(f"/v1/jobs/{job['id']}", headers=key("secret")).json() == job


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:8000", "Origin": "http://localhost:9000"}, 403),
    ],
)
def test_without_keys_foreign_hosts_and_origins_are_refused(local_service, headers, status):
    assert local_service.http.get("/v1/jobs", headers=headers).status_code == status


def test_the_explicit_setting_admits_any_host_but_still_no_foreign_page(deploy):
    http = deploy(ALLOW_UNAUTHENTICATED=1).http
    assert http.get("/v1/jobs", headers={"Host": "planner.example"}).status_code == 200
    assert http.get("/v1/jobs", headers={"Origin": "https://elsewhere.example"}).status_code == 403


@pytest.mark.parametrize(
    ("arguments", "settings", "words"),
    [
        (["--host", "0.0.0.0"], {}, "--allow-unauthenticated"),
        ([], {"API_KEYS": "hunter2"}, "PARETOPLAN_API_KEYS: write keys as name:secret"),
        ([], {"WEBHOOK_HOSTS": "mes.example"}, "PARETOPLAN_WEBHOOK_SECRET"),
        ([], {"DATABASE_URL": "mysql://user:hunter2@localhost/x"}, "postgresql:// or sqlite://"),
        ([], {"SIZE_LIMITS": "production.order=5"}, "Did you mean 'production.orders'"),
    ],
)
def test_unsafe_or_wrong_settings_stop_the_start_and_show_no_secret(tmp_path, arguments, settings, words):
    command = [sys.executable, "-m", "paretoplan", "serve", "--port", "0", *arguments]
    env = environment(DATA_DIR=tmp_path, **settings)
    result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    assert result.returncode == 1
    assert words in result.stderr
    assert "hunter2" not in result.stderr and "Traceback" not in result.stderr
