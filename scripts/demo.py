"""Starts a server of its own on a free port, submits the paint plant to it, and prints the front."""

import os
import socket
import subprocess
import sys
import tempfile

with socket.socket() as probe:
    probe.bind(("127.0.0.1", 0))
    port = probe.getsockname()[1]

paretoplan = [sys.executable, "-m", "paretoplan"]
with tempfile.TemporaryDirectory() as folder:
    env = {k: v for k, v in os.environ.items() if not k.startswith("PARETOPLAN_") or k == "PARETOPLAN_CACHE_DIR"}
    env |= {"PARETOPLAN_DATA_DIR": folder, "PARETOPLAN_CONCURRENCY": "1", "PARETOPLAN_LOG_FORMAT": "text"}
    with subprocess.Popen([*paretoplan, "serve", "--port", str(port)], env=env) as server:
        try:
            # The client retries until the server listens.
            submit = [*paretoplan, "submit", "paint_plant", "--wait", "--url", f"http://127.0.0.1:{port}"]
            status = subprocess.call(submit, env=env)
        finally:
            server.terminate()
sys.exit(status)
