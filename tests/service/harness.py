"""Real processes for tests and benchmarks: the service, its workers, PostgreSQL and Redis, on free loopback ports.

with Service(folder, API_KEYS="north:secret") as service:
    job = service.finish(service.submit(problem))
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import psycopg

PATIENCE = 240


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, seconds=PATIENCE):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.03)
    return value


def environment(**settings):
    """This process's environment, with only the given PARETOPLAN_ settings and the kernel cache."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith("PARETOPLAN_") or k == "PARETOPLAN_CACHE_DIR"}
    # Compiling in the background would disturb every measurement, and take the core of another test.
    settings = {"COMPILE_WHEN_IDLE": False} | settings
    return kept | {f"PARETOPLAN_{name}": str(value) for name, value in settings.items()}


def postgres_program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))
    return str(debian[-1]) if debian else shutil.which(name)


def system_program(name):
    return shutil.which(name) or shutil.which(name, path="/usr/sbin")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Process:
    """A child process that is started on entering and stopped on leaving, and can be restarted."""

    stop_signal = signal.SIGTERM

    def __init__(self, command, log, **popen):
        self.command, self.log, self.popen = command, Path(log), popen
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self.log.parent.mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as log:
            self.log_start = log.tell()
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self.popen
            )
        try:
            eventually(lambda: self.process.poll() is not None or self.answers())
            assert self.process.poll() is None, self.log.read_text()
        except BaseException:
            self.kill()
            raise
        return self

    def answers(self):
        raise NotImplementedError

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    @contextmanager
    def frozen(self):
        """The process and its children neither run nor close their sockets."""
        parent = psutil.Process(self.process.pid)
        parent.suspend()
        children = self.children()
        try:
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.suspend()
            yield
        finally:
            for process in (*self.children(), parent):
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGCONT)
            self.process.send_signal(self.stop_signal)
            try:
                self.process.wait(30)
            finally:
                self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()


class Redis(Process):
    """Keeps nothing on disk, so a restart finds it empty."""

    def __init__(self, folder, *options):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", str(folder)]
        command += map(str, options)
        super().__init__(command, Path(folder) / "redis.log")

    def answers(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), timeout=1) as connection:
            connection.sendall(b"PING\r\n")
            return connection.recv(7).startswith(b"+PONG")


class Postgres(Process):
    stop_signal = signal.SIGINT

    def __init__(self, durable=False):
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="paretoplan-postgres-"))
        # PostgreSQL refuses to run as root.
        user = {"user": "nobody", "cwd": self.folder} if os.geteuid() == 0 else {}
        if user:
            shutil.chown(self.folder, "nobody")
        data = str(self.folder / "data")
        options = ["--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run([postgres_program("initdb"), *options, data], check=True, capture_output=True, **user)
        command = [postgres_program("postgres"), "-D", data, "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        super().__init__(command + ([] if durable else ["-F"]), self.folder / "postgres.log", **user)

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def url(self, name="postgres"):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{name}"

    def answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url()):
            return True

    def new_database(self, options=""):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)


class Listener(Process):
    """A server with a `port`, which is ready once it accepts a connection."""

    def answers(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), timeout=1):
            return True


class Nginx(Listener):
    def __init__(self, folder, location):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {folder}/nginx-{kind};" for kind in kinds)
        server = f"server {{ listen 127.0.0.1:{self.port}; {location} }}"
        config = Path(folder) / "nginx.conf"
        alone = f"daemon off; master_process off; pid {folder}/nginx.pid; error_log stderr; events {{}}"
        config.write_text(f"{alone} http {{ access_log off; {paths} {server} }}")
        super().__init__([system_program("nginx"), "-e", "stderr", "-c", config], Path(folder) / "nginx.log")


class PgBouncer(Listener):
    """Pools by transaction over two sessions, so that clients keep changing sessions."""

    def __init__(self, postgres):
        self.port, config, users = free_port(), postgres.folder / "pgbouncer.ini", postgres.folder / "users"
        users.write_text('"postgres" ""\n')
        config.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            f"auth_type = trust\nauth_file = {users}\n"
            "pool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n"
        )
        super().__init__([system_program("pgbouncer"), config], postgres.folder / "pgbouncer.log", **postgres.popen)


class Worker(Process):
    def __init__(self, folder, env):
        log = Path(folder) / f"worker-{uuid.uuid4().hex[:6]}.log"
        super().__init__([sys.executable, "-m", "paretoplan", "worker"], log, env=env)

    def answers(self):
        return b"Worker ready" in self.log.read_bytes()[self.log_start :]


class Service(Process):
    """`paretoplan serve`. Settings are named as their variables, without the prefix. `http` carries no key."""

    def __init__(self, folder, env=None, **settings):
        self.folder, self.port = Path(folder), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.env = environment(**{"DATA_DIR": self.folder / "data", "CONCURRENCY": 1} | settings) | (env or {})
        self.http = httpx.Client(base_url=self.url, timeout=90, trust_env=False)
        self.workers = []
        command = [sys.executable, "-m", "paretoplan", "serve", "--port", str(self.port)]
        super().__init__(command, self.folder / "serve.log", env=self.env)

    def __exit__(self, *_):
        for worker in self.workers:
            worker.stop()
        self.http.close()
        self.stop()

    def answers(self):
        with suppress(httpx.TransportError):
            return self.http.get("/healthz").is_success

    def add_worker(self):
        self.workers.append(worker := Worker(self.folder, self.env))
        return worker.start()

    def submit(self, problem, **solver):
        return self.post({"problem": problem, "solver": solver})

    def post(self, request):
        response = self.http.post("/v1/jobs", json=request)
        assert response.status_code == 202, response.text
        return response.json()

    def get(self, job, path="", **query):
        response = self.http.get(f"/v1/jobs/{job['id']}{path}", params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def finish(self, job):
        return eventually(lambda: (latest := self.get(job, wait=10))["finished_at"] and latest)
