"""Prices a Parquet table with the columns qty, price and vat, and prints its total.

Usage: spark-submit price_table.py SOURCE DESTINATION [HOST:PORT]

Each executor needs fixdec[arrow]. With no server, it computes in its own process.
"""

import sys

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import DecimalType, StructField, StructType

from fixdec_client import Client

PRECISION, SCALE = 18, 2


def with_gross(lines: DataFrame, client: Client) -> DataFrame:
    """Adds the column gross, which is null where a value is missing."""

    # Spark pickles this function, and with it the client's settings.
    def price(batches):
        for batch in batches:
            rows = client.evaluate_batch("qty * price * (1 + vat)", batch, missing="empty")
            # Every batch must have the declared type. A row that does not fit fails the job.
            yield batch.append_column("gross", rows.to_arrow(PRECISION))

    gross = StructField("gross", DecimalType(PRECISION, SCALE))
    return lines.mapInArrow(price, StructType([*lines.schema, gross]))


def main(source: str, destination: str, server: str | None = None) -> None:
    spark = SparkSession.builder.appName("price_table").getOrCreate()
    with Client(server, scale=SCALE, rounding="half_up") as client:
        with_gross(spark.read.parquet(source), client).write.parquet(destination)
    (total,) = spark.read.parquet(destination).selectExpr("sum(gross)").first()
    print("total:", total)


if __name__ == "__main__":
    main(*sys.argv[1:])
