"""Counts each line's derivations on Spark: spark_counts.py ALLPARSE GRAMMAR SENTENCES OUTPUT_FOLDER."""

import shlex
import sys

from pyspark import SparkContext


def main(allparse: str, grammar: str, sentences: str, output: str) -> None:
    options = "--lines - --output count --allow-rejected --threads 1 -q"
    command = f"{shlex.quote(allparse)} parse {shlex.quote(grammar)} {options}"
    with SparkContext(appName="allparse") as spark:
        spark.textFile(sentences, minPartitions=4).pipe(command, checkCode=True).saveAsTextFile(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
