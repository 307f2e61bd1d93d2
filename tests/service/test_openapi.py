import copy
import json
import subprocess
import sys
from pathlib import Path

import pytest

from paretoplan.service.api.app import create_app
from paretoplan.service.settings import Settings
from paretoplan.solvers.problems.registry import TYPE_NAMES
from tests.service.compatibility import breaks
from tests.service.jobs import QUICK

RELEASED = Path(__file__).parent / "stored" / "openapi.json"


@pytest.fixture(scope="module")
def document():
    return json.loads(json.dumps(create_app(Settings()).openapi()))


def test_nothing_that_was_released_is_broken(document):
    assert sorted(set(breaks(json.loads(RELEASED.read_text()), document))) == []


def test_the_snapshot_holds_all_that_is_offered(document):
    gained = sorted(set(breaks(document, json.loads(RELEASED.read_text()))))
    assert not gained, "python -m tests.service.record openapi"


@pytest.mark.parametrize(
    "change",
    [
        lambda api, schemas: api["paths"].pop("/v1/validate"),
        lambda api, schemas: schemas["Job"]["properties"].pop("attempts"),
        lambda api, schemas: schemas["Job"]["properties"]["status"]["enum"].append("paused"),
        lambda api, schemas: schemas["Recipe"]["required"].append("cost"),
        lambda api, schemas: schemas["Order"]["properties"]["amount"].update(minimum=1),
        lambda api, schemas: schemas["SolverSettings"]["properties"]["time_limit"].update(default=5),
    ],
)
def test_a_breaking_change_would_be_caught(document, change):
    changed = copy.deepcopy(document)
    change(changed, changed["components"]["schemas"])
    assert breaks(document, changed)


def test_every_problem_type_has_an_example(document):
    examples = document["paths"]["/v1/jobs"]["post"]["requestBody"]["content"]["application/json"]["examples"]
    assert {each["value"]["problem"]["type"] for each in examples.values()} == set(TYPE_NAMES)


def test_generated_requests_get_no_500_and_no_answer_off_its_schema(deploy, tmp_path):
    service = deploy(MAX_TIME_LIMIT=0.2)
    job = service.finish(service.submit(QUICK))
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\njob_id = "{job["id"]}"\n')
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json"]
    options = f"--seed 1 --max-examples 20 --phases examples,fuzzing --checks {checks} --exclude-method DELETE"
    options += " --suppress-health-check all --generation-database none --no-color"
    result = subprocess.run([*command, *options.split()], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:]
