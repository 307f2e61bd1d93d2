"""Records what a release promises, for later releases to be tested against.

python -m tests.service.record openapi    after adding to the API
python -m tests.service.record 0002       once for each new schema, named by its migration
"""

import gzip
import json
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from paretoplan.service.api.app import create_app
from paretoplan.service.examples import examples
from paretoplan.service.settings import Settings
from tests.service.compatibility import breaks
from tests.service.harness import Postgres, Service, postgres_program
from tests.service.jobs import QUICK, first_front, stop, submit_slow

STORED = Path(__file__).parent / "stored"
VIEWS = ("", "/front", "/request", "/history", "/solutions/0")


def record_openapi():
    path, document = STORED / "openapi.json", json.loads(json.dumps(create_app(Settings()).openapi()))
    if path.exists() and (broken := breaks(json.loads(path.read_text()), document)):
        sys.exit("\n".join(sorted(set(broken))))
    for route in ("/v1/jobs", "/v1/validate"):
        del document["paths"][route]["post"]["requestBody"]["content"]["application/json"]["examples"]
    path.write_text(json.dumps(document, indent=1, sort_keys=True) + "\n")


def fill(service):
    """Leaves an ended job of each type, a stopped one and two that wait. Returns what the API said of them."""
    ended = []
    for name, example in examples().items():
        request = example | {"labels": {"example": name}, "solver": {"time_limit": 0.3, "max_solutions": 5}}
        ended.append(
            service.finish(service.http.post("/v1/jobs", json=request, headers={"Idempotency-Key": name}).json())
        )
    first_front(service, stopped := submit_slow(service))
    ended.append(stop(service, stopped))
    answers = {job["id"]: {view: service.get(job, view) for view in VIEWS} for job in ended}
    first_front(service, handed_back := submit_slow(service, seconds=3))
    return {"ended": answers, "live": [handed_back["id"], service.submit(QUICK)["id"]]}


def record_schema(name):
    folder = STORED / name
    folder.mkdir()

    def save(file, content):
        (folder / f"{file}.gz").write_bytes(gzip.compress(content, mtime=0))

    with tempfile.TemporaryDirectory() as scratch, Postgres() as postgres:
        with Service(scratch) as service:
            save("sqlite.json", json.dumps(fill(service)).encode())
        with closing(sqlite3.connect(Path(scratch) / "data" / "paretoplan.db")) as database:
            database.execute("VACUUM INTO ?", [f"{scratch}/copy.db"])
        save("sqlite.db", Path(scratch, "copy.db").read_bytes())
        with Service(scratch, DATABASE_URL=postgres.url()) as service:
            save("postgresql.json", json.dumps(fill(service)).encode())
        dump = subprocess.check_output([postgres_program("pg_dump"), "--no-owner", "--inserts", postgres.url()])
        # Lines for psql alone are left out, so that any client can restore it.
        save("postgresql.sql", b"\n".join(line for line in dump.split(b"\n") if not line.startswith(b"\\")))


if __name__ == "__main__":
    record_openapi() if sys.argv[1] == "openapi" else record_schema(sys.argv[1])
