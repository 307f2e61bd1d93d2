"""The container files. No Docker engine is needed: their commands are run directly."""

import json
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import yaml

from paretoplan.service.settings import Settings
from tests.service.conftest import need_postgres, need_redis
from tests.service.harness import Postgres, Redis, Service, Worker, environment, eventually, free_port
from tests.service.jobs import QUICK

ROOT = Path(__file__).parent.parent
TOOLS = Path(sys.executable).parent
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_the_container_files_pass_their_linters():
    subprocess.run([TOOLS / "hadolint", ROOT / "Dockerfile"], check=True)
    schema = ["--builtin-schema", "vendor.compose-spec"]
    assert subprocess.call([TOOLS / "check-jsonschema", *schema, ROOT / "docker-compose.yml"]) == 0


def test_compose_publishes_only_the_api_and_has_no_default_secret():
    assert [name for name, service in COMPOSE.items() if "ports" in service] == ["api"]
    secrets = re.findall(r"\$\{\w*(?:PASSWORD|KEYS|SECRET)([^}]*)\}", json.dumps(COMPOSE))
    assert secrets and all(rest.startswith(":?") or rest == ":-" for rest in secrets)


def test_compose_passes_on_every_setting_that_it_does_not_decide_itself():
    decided = {"data_dir", "broker_ca_file", "allow_unauthenticated"}
    of_workers = {"concurrency", "compile_when_idle", "max_solver_memory_mb"}
    shared = {"database_url", "broker_url", "lease_seconds", "retention_days", "log_format"}
    for name, settings in (("api", set(Settings.model_fields) - decided - of_workers), ("worker", shared | of_workers)):
        assert set(COMPOSE[name]["environment"]) == {f"PARETOPLAN_{setting.upper()}" for setting in settings}


def test_no_volume_hides_the_images_kernels_and_both_files_check_health_alike():
    assert [name for name, service in COMPOSE.items() if "volumes" in service] == ["postgres"]
    assert COMPOSE["api"]["healthcheck"]["test"][-1] in (ROOT / "Dockerfile").read_text()


def test_composes_commands_and_health_checks_run_a_job(tmp_path):
    need_postgres()
    need_redis()
    with ExitStack() as stack:
        postgres, redis = stack.enter_context(Postgres()), stack.enter_context(Redis(tmp_path))
        api = Service(tmp_path)
        local = {"PARETOPLAN_DATABASE_URL": postgres.url(), "PARETOPLAN_BROKER_URL": redis.url}
        local |= {"PARETOPLAN_API_KEYS": "mes:secret", "PARETOPLAN_COMPILE_WHEN_IDLE": "false"}

        def env_of(name):
            given = COMPOSE[name]["environment"].items()
            return environment() | {k: local.get(k) or re.sub(r"\$\{\w+:-(.*)\}", r"\1", v) for k, v in given}

        def here(command):
            programs = {"paretoplan": [sys.executable, "-m", "paretoplan"], "python": [sys.executable]}
            return programs[command[0]] + [
                word.replace("8000", str(api.port)).replace("0.0.0.0", "127.0.0.1") for word in command[1:]
            ]

        def healthy(name):
            dead_proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "", "NO_PROXY": ""}
            return subprocess.call(here(COMPOSE[name]["healthcheck"]["test"][1:]), env=env_of(name) | dead_proxy) == 0

        subprocess.run(here(COMPOSE["migrate"]["command"]), env=env_of("migrate"), check=True)
        assert not healthy("worker")
        api.command, api.popen["env"] = here(COMPOSE["api"]["command"]), env_of("api")
        worker = Worker(tmp_path, env_of("worker"))
        worker.command = here(COMPOSE["worker"]["command"])
        stack.enter_context(api).http.headers["Authorization"] = "Bearer secret"
        stack.enter_context(worker)
        eventually(lambda: healthy("api") and healthy("worker"))
        assert api.finish(api.submit(QUICK))["outcome"] == "optimal"


def test_the_demo_prints_a_proven_front():
    assert "optimal" in subprocess.check_output([sys.executable, ROOT / "scripts" / "demo.py"], text=True)


def test_a_first_job_shows_that_it_compiles_and_a_second_start_compiles_nothing(tmp_path):
    def phases():
        with Service(tmp_path, CACHE_DIR=tmp_path / "kernels") as service:
            job, seen = service.submit(QUICK), set()
            eventually(lambda: seen.add(service.get(job)["progress"]["phase"]) or "done" in seen)
        return seen, {path: path.stat().st_mtime_ns for path in (tmp_path / "kernels").rglob("*.nb?")}

    (first, compiled), (second, kept) = phases(), phases()
    assert "compiling" in first - second
    assert kept == compiled != {}
