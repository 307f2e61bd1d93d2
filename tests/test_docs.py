"""The examples in the README and the docs run as they are written."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from paretoplan.service.job_request import parse_request
from paretoplan.service.settings import Settings
from paretoplan.solvers.problems.registry import problem_types
from tests.service.harness import Service, environment

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [pytest.param(block, id=page.stem) for page in PAGES for block in pattern.findall(page.read_text())]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    with Service(folder) as service:
        env = environment(URL=service.url) | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

        def run_code(program, code):
            code = code.replace("127.0.0.1:8000", f"127.0.0.1:{service.port}")
            result = subprocess.run([*program, code], cwd=folder, env=env, capture_output=True, text=True)
            assert result.returncode == 0, result.stderr
            return result.stdout

        yield run_code


@pytest.mark.parametrize("block", blocks("json"))
def test_problems_and_requests_are_valid(block):
    document = json.loads(block)
    if "type" in document or "problem" in document:
        assert parse_request(document if "problem" in document else {"problem": document}).problem.goals()


@pytest.mark.parametrize("block", blocks("python"))
def test_python_runs(run, block):
    assert run([sys.executable, "-c"], block)


@pytest.mark.parametrize("block", blocks("sh"))
def test_commands_run(run, block):
    assert '"errors"' not in run(["bash", "-euo", "pipefail", "-c"], block)


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_the_operations_page_has_every_setting_and_limit():
    page = (ROOT / "docs" / "operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in page] == []
    rows = [
        f"| `{kind.name}` | {', '.join(f'`{name}` {limit:,}' for name, limit in kind.limits.items())} |"
        for kind in problem_types()
    ]
    assert [row for row in rows if row not in page] == []
