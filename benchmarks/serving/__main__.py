"""python -m benchmarks.serving [SECTION ...]"""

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
    for name in names:
        SECTIONS[name]()
