"""The examples in the README and the docs run as they are written."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from paretoplan import client, problems, solvers
from paretoplan.service.job_request import parse_request
from paretoplan.service.settings import Settings
from paretoplan.solvers.problems.registry import problem_types
from tests.service.harness import Service, environment

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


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


def test_the_site_builds_with_every_page_link_anchor_and_public_name(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    reference = "".join(page.read_text() for page in (tmp_path / "reference").glob("*.html"))
    names = [f"{module.__name__}.{name}" for module in (client, problems, solvers) for name in module.__all__]
    assert [name for name in names if f'id="{name}"' not in reference] == []


def test_the_operations_page_has_every_setting():
    page = (ROOT / "docs" / "operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in page] == []


@pytest.mark.parametrize("kind", problem_types(), ids=lambda kind: kind.name)
def test_a_problems_page_has_its_size_limits_and_objectives(kind):
    page = " ".join((ROOT / "docs" / "problems" / f"{kind.name}.md").read_text().split())
    assert [name for name, limit in kind.limits.items() if f"`{name}` {limit:,}" not in page] == []
    assert [each.name for each in kind.objectives if "<" not in each.name and f"`{each.name}`" not in page] == []
