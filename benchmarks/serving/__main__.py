"""python -m benchmarks.serving [SECTION ...]"""

import shutil
import sys

from . import endurance, http_calls, large_calls, memory, small_calls

SECTIONS = {
    "small": small_calls.throughput,
    "http": http_calls.doors,
    "latency": large_calls.latency,
    "link": large_calls.long_link,
    "cancelling": large_calls.cancelling,
    "floods": memory.floods,
    "overload": memory.lasting_overload,
    "million": endurance.million_calls,
    "stops": endurance.stops,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(SECTIONS)
    if not set(names) <= set(SECTIONS):
        sys.exit(f"the sections are {', '.join(SECTIONS)}")
    if {"small", "http"} & set(names) and not shutil.which("h2load"):
        sys.exit("small calls are sent by h2load, which Debian has in nghttp2-client")
    for name in names:
        SECTIONS[name]()
