"""Runs other programs."""

import socket
import subprocess
import sys
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"


def installed(name):
    """A command of the `dev` or `system` extra."""
    return Path(sys.executable).with_name(name)


def run(*command, **options):
    """Its standard output. It must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, f"{command} failed:\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def output_of_example(prices_the_invoice=True):
    """What each of the examples must print, worked on `decimal`."""

    def cents(amount):
        return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)

    # The second line is 4.245, on which the default mode would give another cent.
    taxable = Counter()
    for qty, price, rate in [("3", "19.99", 19), ("0.5", "8.49", 7), ("12", "0.355", 19)]:
        taxable[rate] += cents(Decimal(qty) * Decimal(price))
    vat = [cents(amount * rate / 100) for rate, amount in taxable.items()]
    invoice = f"vat: {vat[0]} {vat[1]} total: {taxable.total() + sum(vat)}\n"
    tax = f"tax: {cents(Decimal('19.99') * Decimal('0.19'))} inexact: true\n"
    return f"{tax}{invoice * prices_the_invoice}reason: DIVISION_BY_ZERO\ndigits: 5000001\n"
