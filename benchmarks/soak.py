"""Submits 1,000 jobs on loopback while workers are killed and Redis restarts empty, and accounts for every one."""

import json
import random
import sys
import threading
import time
from collections import Counter

from benchmarks.report import arguments, publish, table, verdict
from benchmarks.service import deployed
from paretoplan.client import Client
from tests.service.jobs import OPEN_ENDED, QUICK, QUICK_FRONT, points


def wreak_havoc(service, rng, done, blows):
    while not done.wait(rng.uniform(1, 3)):
        worker, blow = rng.choice(service.workers), rng.choice(["worker killed", "solver killed", "Redis emptied"])
        blows[blow] += 1
        if blow == "solver killed":
            for child in worker.children():
                child.kill()
        else:
            victim = worker if blow == "worker killed" else service.redis
            victim.kill()
            victim.start()


def request_of(number):
    """One job in ten runs long enough to be caught in the act."""
    if number % 10:
        return {"problem": QUICK}
    return {"problem": OPEN_ENDED, "solver": {"algorithm": "mo_p3", "time_limit": 0.5}}


def main():
    parser = arguments(__doc__, needs_data=False)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=420, help="after which a job counts as stuck")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with deployed("celery", LEASE_SECONDS=4) as service, Client(service.url) as client:
        warm_up = [client.wait(client.submit(request_of(number)).id, timeout=300).id for number in range(2)]
        started, done, blows = time.monotonic(), threading.Event(), Counter()
        havoc = threading.Thread(target=wreak_havoc, args=(service, random.Random(args.seed), done, blows))
        havoc.start()
        try:
            # Each is sent twice, as by a client that missed the first answer.
            ids = [
                {client.submit(request_of(n), idempotency_key=str(n)).id for _ in range(2)} for n in range(args.jobs)
            ]
            while time.monotonic() < started + args.seconds and any(
                next(client.jobs(status=status), None) for status in ("queued", "running", "queued")
            ):
                time.sleep(1)
        finally:
            done.set()
            havoc.join()
        seconds, accepted = time.monotonic() - started, set().union(*ids)
        jobs = {job.id: job for job in client.jobs() if job.id not in warm_up}
        lines = [line for log in service.folder.glob("*.log") for line in log.read_text().splitlines()]
        endings = Counter(json.loads(line)["job_id"] for line in lines if '"message": "Job ended' in line)
        proven = [job for job in jobs.values() if job.outcome == "optimal"]
        faults = {
            "lost": len(accepted - jobs.keys()),
            "doubled": len(jobs) - args.jobs + sum(count > 1 for count in endings.values()),
            "stuck": sum(not job.finished_at for job in jobs.values()),
            "wrong front": sum(points(service.get({"id": job.id}, "/front")) != QUICK_FRONT for job in proven),
        }
    counts = {
        "jobs": args.jobs,
        "seconds": round(seconds),
        **blows,
        "retried": sum(j.attempts > 1 for j in jobs.values()),
    }
    counts |= dict(Counter(job.status for job in jobs.values())) | faults
    text = (
        f"{table(list(counts), [counts.values()])}\n\nNone lost, doubled or stuck: {verdict(not any(faults.values()))}."
    )
    publish("service.md", "soak", text, args.write)
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    main()
