"""A real Dask scheduler and workers on loopback. Each process has an empty folder of its own."""

import socket
import subprocess
import sys

from distributed import Client


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.address = f"tcp://127.0.0.1:{self.port}"

    def __enter__(self):
        self._start("scheduler", "--port", str(self.port))
        try:
            self.client = Client(self.address, timeout=60, set_as_default=False)
        except BaseException:
            self.processes[0].kill()
            raise
        return self

    def __exit__(self, *_):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, *command):
        (own := self.folder / f"process-{len(self.processes)}").mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with (own / "log").open("wb") as log:
            self.processes.append(
                subprocess.Popen([sys.executable, "-m", "dask", *command, *local], cwd=own, stderr=log)
            )
        return self.processes[-1]

    def add_worker(self):
        name = f"worker-{len(self.processes)}"
        worker = self._start(
            "worker", self.address, "--nthreads", "1", "--no-nanny", "--name", name, "--local-directory", "."
        )
        self.client.wait_for_workers(sum(process.poll() is None for process in self.processes[1:]), timeout=60)
        return worker

    def busy_workers(self):
        return sum(map(bool, self.client.processing().values()))
