"""What each path answers."""

import json

from aiohttp import web

from fixdec_core.errors import quote

from ..options import Options
from ..service import Service
from ..wire.json_method import JsonMethod
from ..wire.methods import METHODS, PATHS, SERVICE
from . import openapi
from .bodies import SizeLimit
from .call import HttpCall
from .errors import error_response, unsupported
from .page import PAGE, PAGE_HEADERS

# Parsing JSON holds the GIL for longer than parsing protobuf, and takes more memory.
_MAX_JSON_BYTES = 8 << 20
_JSON, _PROTO = "application/json", "application/proto"
_CALLS_PATH = f"/{SERVICE.full_name}/"


class Routes:
    def __init__(self, options: Options, service: Service) -> None:
        self._service = service
        self._calls = {
            path: {_JSON: JsonMethod(method.name), _PROTO: method} for path, method in PATHS.items()
        }
        limit = SizeLimit(options.max_message_bytes, "(--max-message-bytes); send less in one call")
        json_limit = SizeLimit(_MAX_JSON_BYTES, f"for JSON; send less in one call, or use {_PROTO}")
        self._limits = {_PROTO: limit, _JSON: min(limit, json_limit)}
        self._pages = {"/": self._page, "/healthz": self._health, "/openapi.json": self._openapi}
        self._document = json.dumps(openapi.document(service.token is not None), indent=2).encode()

    async def respond(self, request: web.BaseRequest) -> web.Response:
        if request.path in self._calls:
            return await self._call(request)
        if page := self._pages.get(request.path):
            if request.method in ("GET", "HEAD"):
                return page(request)
            return unsupported(405, "this path takes GET", {"Allow": "GET, HEAD"})
        cause = (
            f"{quote(request.path, len(request.path))} is not a path of this server;"
            f" POST to {_CALLS_PATH} and one of {', '.join(METHODS)}"
        )
        return unsupported(404, cause, {})

    async def _call(self, request: web.BaseRequest) -> web.Response:
        if request.method != "POST":
            return unsupported(405, "a call takes POST", {"Allow": "POST"})
        kind = request.content_type
        if kind not in self._limits:
            cause = f'a call needs the header "Content-Type: {_JSON}", or {_PROTO}'
            return unsupported(415, cause, {"Accept-Post": ", ".join(self._limits)})
        call = HttpCall(request, self._limits[kind], self._service.budget)
        outcome = await call.answer(self._service, self._calls[request.path][kind])
        if isinstance(outcome, bytes):
            return web.Response(body=outcome, content_type=kind)
        return error_response(outcome)

    def _page(self, _request: web.BaseRequest) -> web.Response:
        return web.Response(body=PAGE.encode(), headers=PAGE_HEADERS)

    def _health(self, _request: web.BaseRequest) -> web.Response:
        draining = self._service.draining.is_set()
        status, text = (503, "NOT_SERVING\n") if draining else (200, "SERVING\n")
        return web.Response(status=status, text=text, headers={"Cache-Control": "no-store"})

    def _openapi(self, request: web.BaseRequest) -> web.Response:
        token = self._service.token
        if token and (refusal := token.refusal(request.headers.get("Authorization"))):
            return error_response(refusal)
        return web.Response(body=self._document, content_type=_JSON)
