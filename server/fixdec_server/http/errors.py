"""A failure as the Connect protocol reports it: an HTTP status and a JSON body."""

import base64
import json
import math
from typing import Any

from aiohttp import web
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message
from grpc import StatusCode

from fixdec_core.errors import Reason

from ..failures import RETRY_MILLISECONDS, STATUSES, Failure

REASON_HEADER = "fixdec-reason"


def error_response(failure: Failure, status: int | None = None) -> web.Response:
    """Returns the failure's response. `status` replaces the one that goes with its code."""
    code, usual_status = STATUSES[failure.code]
    headers = {"Content-Type": "application/json"}
    if failure.reason:
        headers[REASON_HEADER] = failure.reason.value
    if failure.reason is Reason.OVERLOADED:
        headers["Retry-After"] = str(math.ceil(RETRY_MILLISECONDS / 1000))
    if failure.code is StatusCode.UNAUTHENTICATED:
        headers["WWW-Authenticate"] = "Bearer"
    body = {"code": code, "message": failure.message, "details": [*map(_detail, failure.details)]}
    encoded = f"{json.dumps(body, ensure_ascii=False)}\n".encode()
    return web.Response(status=status or usual_status, body=encoded, headers=headers)


def unsupported(status: int, message: str, headers: dict[str, str]) -> web.Response:
    """Returns the response to a request that is no call: a wrong path, method or content type."""
    response = error_response(Failure(StatusCode.UNIMPLEMENTED, message), status)
    response.headers.update(headers)
    return response


def _detail(message: Message) -> dict[str, Any]:
    return {
        "type": message.DESCRIPTOR.full_name,
        "value": base64.b64encode(message.SerializeToString()).decode().rstrip("="),
        "debug": MessageToDict(message),
    }
