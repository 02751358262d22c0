"""The Spark example, on two executor processes."""

import importlib.util
import json
import os
import random
import sys
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from tests.support.tools import missing, require
from tests.system.programs import ROOT, run

FILES, ROWS = 4, 12_000
CENT = Decimal("0.01")
SCHEMA = pa.schema({"qty": pa.int32(), "price": pa.decimal128(9, 2), "vat": pa.decimal128(4, 3)})


def write_lines(folder):
    """Writes a file for each of Spark's tasks, and returns each line's gross amount."""
    rng, expected = random.Random(0), {}
    folder.mkdir()
    for file in range(FILES):
        lines = [
            {
                "line": line,
                "qty": rng.randrange(-5, 100) if line % 1000 else None,
                "price": rng.randrange(10**6) * CENT,
                "vat": Decimal(rng.choice(["0.055", "0.070", "0.190", "0.250"])),
            }
            for line in range(file * ROWS, (file + 1) * ROWS)
        ]
        table = pa.Table.from_pylist(lines, SCHEMA.append(pa.field("line", pa.int64())))
        pq.write_table(table, folder / f"{file}.parquet")
        for it in lines:
            exact = None if it["qty"] is None else it["qty"] * it["price"] * (1 + it["vat"])
            expected[it["line"]] = exact and exact.quantize(CENT, ROUND_HALF_UP)
    return expected


def test_the_job_prices_every_line_on_two_executors(tmp_path):
    require("java")
    home = Path((importlib.util.find_spec("pyspark") or missing("pyspark")).origin).parent
    expected = write_lines(tmp_path / "lines")
    (tmp_path / "events").mkdir()
    settings = {
        "master": "local-cluster[2,1,1024]",
        "driver.bindAddress": "127.0.0.1",
        "driver.host": "127.0.0.1",
        "ui.enabled": "false",
        # No task starts until both executors are there.
        "cores.max": "2",
        "scheduler.minRegisteredResourcesRatio": "1",
        "eventLog.enabled": "true",
        "eventLog.compress": "false",
        "eventLog.dir": tmp_path / "events",
    }
    flags = [f"--conf=spark.{name}={value}" for name, value in settings.items()]
    variables = {
        "SPARK_HOME": str(home),
        "SPARK_LOCAL_IP": "127.0.0.1",
        "PYSPARK_PYTHON": sys.executable,
    }
    job = (ROOT / "examples/spark/price_table.py", "lines", "priced")
    output = run(home / "bin/spark-submit", *flags, *job, cwd=tmp_path, env=os.environ | variables)

    assert f"total: {sum(filter(None, expected.values()))}" in output.splitlines()
    priced = pq.read_table(tmp_path / "priced")
    assert priced["gross"].type == pa.decimal128(18, 2)
    assert (
        dict(zip(*priced.select(["line", "gross"]).to_pydict().values(), strict=True)) == expected
    )
    assert executors_that_wrote(tmp_path / "events") == {"0", "1"}


def executors_that_wrote(folder):
    logs = (path.read_text() for path in folder.rglob("events_*"))
    events = (json.loads(line) for log in logs for line in log.splitlines())
    tasks = (event for event in events if event["Event"] == "SparkListenerTaskEnd")
    return {
        task["Task Info"]["Executor ID"]
        for task in tasks
        if task["Task Metrics"]["Output Metrics"]["Records Written"]
    }
