"""Worker processes that end with the process that started them, even if that is killed outright."""

import os
import threading
import time

IDLE = 10  # s that a worker waits for work. On Windows, this is what ends an orphan
_GLANCE = 0.5  # s


def end_with_parent() -> None:
    """Have this process end once it is an orphan, which gives it another parent."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_GLANCE)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
