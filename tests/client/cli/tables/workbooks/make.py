"""Makes shop.xlsx and shop.xls, which LibreOffice works out and saves. It needs `soffice`.

They were last made with LibreOffice 7.4.
"""

import subprocess
from datetime import date, datetime, time
from pathlib import Path
from tempfile import TemporaryDirectory

from openpyxl import Workbook

WORKSHEETS = {
    "Orders": [
        ["Orders, March 2026"],
        [],
        ["Day", "Item", "Qty", "Price", "Off", "Net"],
        [date(2026, 3, 1), "Tea, green", 3, 19.99, 0.2, "=C4*D4"],
        [date(2026, 3, 2), "Jam\nin jars", 1, "=0.1+0.2", 0.075, "=C5*D5"],
        [date(2026, 3, 31), "Café", 2, 1.234, 0, "=C6*D6"],
        ["Total", None, "=SUM(C4:C6)", None, None, "=SUM(F4:F6)"],
    ],
    "Kinds": [
        ["Kind", "x"],
        ["third", "=1/3"],
        ["large", 1.5e20],
        ["small", 2.5e-9],
        ["long", "=2^53"],
        ["nothing", '=""'],
        ["moment", datetime(2026, 3, 1, 14, 30)],
        ["time", time(8, 15)],
        ["truth", "=1<2"],
        ["text", '="=1+1"'],
        ["signed text", '="-5"'],
    ],
    "Errors": [["k", "x"], ["a", 1], ["b", "=1/0"], ["c", "=NA()"], ["=NA()", 2]],
    "Texts": [["k", "x", "y"], ["a", "1.234,50", 1.234], ["b", "0,25", 2], ["c", 1.5, 1]],
    "Empty": [],
}


def main():
    book = Workbook()
    book.remove(book.active)
    for title, rows in WORKSHEETS.items():
        worksheet = book.create_sheet(title)
        for row in rows:
            worksheet.append(row)
    orders = book["Orders"]
    orders.merge_cells("A1:F1")
    for row in "456":
        orders[f"D{row}"].number_format = '#,##0.00 "€"'
        orders[f"E{row}"].number_format = "0.0%"
    orders["H20"].number_format = "0.00"
    with TemporaryDirectory() as folder:
        book.save(draft := f"{folder}/shop.xlsx")
        for kind in ("xlsx", "xls"):
            profile = f"-env:UserInstallation=file://{folder}/profile"
            flags = "--headless", "--convert-to", kind, "--outdir", Path(__file__).parent
            subprocess.run(["soffice", profile, *flags, draft], check=True)


if __name__ == "__main__":
    main()
