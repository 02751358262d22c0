"""Log lines, as text or JSON. A record's own values go in `extra={"fields": {...}}`."""

import json
import logging
import re
import sys
import traceback
from datetime import datetime, timezone
from typing import TextIO

# Its one line goes to standard output at any level, for whatever waits for the server.
READY = logging.getLogger("fixdec_server.ready")
# grpcio would quote a header that is not UTF-8, which may be a token, and call a hang-up an error.
_UNWANTED = re.compile("encoding on|ExecuteBatchError")


def configure(log_format: str, level: str) -> None:
    def handler(stream: TextIO) -> logging.Handler:
        made = logging.StreamHandler(stream)
        made.setFormatter(_Formatter(as_json=log_format == "json"))
        return made

    # Libraries stay at warnings: what they say when debugging may quote a request.
    threshold = getattr(logging, level.upper())
    logging.basicConfig(
        level=max(threshold, logging.WARNING), handlers=[handler(sys.stderr)], force=True
    )
    logging.captureWarnings(True)
    logging.getLogger("grpc._cython.cygrpc").addFilter(lambda it: not _UNWANTED.search(str(it.msg)))
    logging.getLogger("fixdec_server").setLevel(threshold)
    READY.handlers, READY.propagate = [handler(sys.stdout)], False
    READY.setLevel(logging.INFO)


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created, timezone.utc)
        time = moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
        fields = {k: v for k, v in getattr(record, "fields", {}).items() if v is not None}
        if record.exc_info and record.exc_info[0]:
            # The exception's own text may hold an operand, so only its type and place are kept.
            frames = traceback.extract_tb(record.exc_info[2])
            fields["exception"] = record.exc_info[0].__name__
            fields["traceback"] = [f"{at.filename}:{at.lineno} {at.name}" for at in frames]

        message = record.getMessage()
        if self._as_json:
            level = record.levelname.lower()
            return json.dumps({"time": time, "level": level, "message": message, **fields})
        pairs = (f"{name}={_text(value)}" for name, value in fields.items())
        return " ".join((time, record.levelname, *message.splitlines(), *pairs))


def _text(value: object) -> str:
    plain = str(value)
    return plain if plain.isprintable() and " " not in plain else json.dumps(value)
