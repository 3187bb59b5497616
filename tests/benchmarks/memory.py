"""Peak memory, on Linux."""

import re
from pathlib import Path


def peak_bytes():
    """Return this process's own peak. getrusage would also count that of its parent."""
    return 1024 * int(
        re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text("utf-8"))[1]
    )
