"""Coverage-guided fuzzing of the readers of numbers and of protobuf, under the sanitizers.

FIXDEC_FUZZ_RUNS and FIXDEC_FUZZ_SEED make a longer run, or another; `-s` shows its last lines.
"""

import os
import platform
import re
import sys
import sysconfig

from fixdec.v1 import decimal_pb2
from tests.native.building import KERNEL, SANITIZED, build, run
from tests.support.tools import require

RUNS = int(os.environ.get("FIXDEC_FUZZ_RUNS", 25_000))
SEED = os.environ.get("FIXDEC_FUZZ_SEED", "1")
COLUMNS = {"x": {"values": ["1", "€2"]}, "y": {"values": ["3"]}}
SEEDS = [
    b"-19.99",
    b" +12345678901234567890.5e-3 ",
    decimal_pb2.BatchRequest(operation=3, a=["1", "2"], b=["3"], scale=2).SerializeToString(),
    decimal_pb2.EvaluateBatchRequest(expression="x", columns=COLUMNS).SerializeToString(),
]


def runtime(name, suffix):
    file = f"libclang_rt.{name}-{platform.machine()}.{suffix}"
    return run("clang", f"-print-file-name={file}").strip()


def test_the_readers_agree_with_their_oracles(tmp_path):
    require("clang")
    flags = [*SANITIZED, "-fsanitize=fuzzer-no-link", "-fPIC", "-w"]
    # Without -Bsymbolic, the sanitizer's own empty hooks would receive the coverage.
    link_flags = ["-shared", "-Wl,-Bsymbolic,-u,LLVMFuzzerRunDriver"]
    library = build(
        tmp_path / "_kernel.abi3.so",
        "clang",
        sorted(KERNEL.rglob("*.c")),
        [*flags, "-isystem", sysconfig.get_path("include")],
        [
            *link_flags,
            runtime("fuzzer_no_main", "a"),
            "-lstdc++",
            "-lm",
        ],
    )
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for index, seed in enumerate(SEEDS):
        (corpus / str(index)).write_bytes(seed)
    printed = run(
        *[sys.executable, "-m", "tests.native.fuzzing", corpus, f"-runs={RUNS}", f"-seed={SEED}"],
        *["-max_len=300", "-use_value_profile=1", f"-artifact_prefix={tmp_path}/"],
        SANITIZED_KERNEL=str(library),
        LD_PRELOAD=runtime("asan", "so"),
        ASAN_OPTIONS="detect_leaks=0:malloc_context_size=0",
        PYTHONMALLOC="malloc",
    )
    print(printed[-300:])
    first, last = (int(re.search(rf"{it} +cov: (\d+)", printed)[1]) for it in ("INITED", "DONE"))
    assert f"Done {RUNS} runs" in printed and last > first
