import time

# Only a failing test waits this long, so it is generous enough for a busy machine.
TIME_LIMIT = 50


def wait_until(condition, what, time_limit=TIME_LIMIT):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + time_limit
    pause = 0.002
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(pause)
        pause = min(pause * 2, 0.1)
    return value
