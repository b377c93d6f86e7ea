import re
import resource
import signal
import subprocess
import threading

from .waiting import TIME_LIMIT, wait_until

SANITIZER_REPORT = re.compile(r"Sanitizer|runtime error:")


class Daemon:
    """A program under test that runs until it is stopped, and its log."""

    process = None
    log = ()

    def launch(self, command, env):
        self.process = subprocess.Popen(command, env=env, stdin=subprocess.DEVNULL,
                                        stderr=subprocess.PIPE, text=True, errors="replace")
        self.log = []
        self._reader = threading.Thread(target=self._read_log, daemon=True)
        self._reader.start()

    def wait_for_address(self):
        self.authority = re.search(r'listening on ([^\s"]+)', self.wait_for_log("listening on "))[1]
        host, _, port = self.authority.rpartition(":")
        self.host, self.port, self.url = host.strip("[]"), int(port), f"http://{self.authority}"

    def _read_log(self):
        with self.process.stderr as stream:
            for line in stream:
                self.log.append(line)

    def wait_for_log(self, pattern):
        """Returns the first line that matches."""
        def search():
            running = self._reader.is_alive()
            found = next((line for line in self.log if re.search(pattern, line)), None)
            assert found or running, "the program exited:\n" + "".join(self.log)
            return found
        return wait_until(search, f"the log has {pattern!r}")

    def stop(self, how=signal.SIGTERM, expect=0):
        """Fails the test unless it ends as expected, or by the SIGKILL that it was sent."""
        process = self.process
        if process is None:
            return
        process.send_signal(how)
        try:
            process.wait(TIME_LIMIT)
        finally:
            process.kill()
            self._reader.join()
            self.process = None
            print("".join(self.log[-100:]))  # pytest shows it if the test fails
        assert not SANITIZER_REPORT.search("".join(self.log)), "".join(self.log)
        assert process.returncode == (-how if how == signal.SIGKILL else expect), "an unclean exit"

    def limit_file_size(self, size):
        """Stands in for a full disk."""
        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, (size, size))

    def kill(self):
        self.stop(signal.SIGKILL)
