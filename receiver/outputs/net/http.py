"""The HTTP server. It only reads."""

import asyncio
import logging
import math
import socket
import time
from base64 import b64encode
from collections.abc import Awaitable, Callable
from hashlib import sha256
from importlib import resources
from typing import cast

import orjson
from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from receiver.errors import ReceiverError
from receiver.outputs.documents.catalogue import MOST_LOAD, Documents
from receiver.outputs.net.loop import NetworkThread, address_of
from receiver.outputs.net.metrics import Metrics
from receiver.outputs.output import Output
from receiver.outputs.store.reading import Reader
from receiver.outputs.web.page_data import PageData
from receiver.outputs.web.past import Past, Query
from receiver.station.station import Station
from receiver.station.update import Update
from receiver.system.address import Address
from receiver.system.optional import has_extra, how_to_install

log = logging.getLogger(__name__)
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

MOST_CONNECTIONS = 128
IDLE_SECONDS = 30.0  # a connection that starts no request for this long is closed
FRESH_SECONDS = 0.2  # an answer is used again, so that requests cannot hog the CPU
JSON = "application/json"
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
PAGE_PATHS = ["/", "/history"]
# The page's one inline script, which is allowed by its hash. An import map cannot be a file.
_IMPORT_MAP = b64encode(sha256(b'{"imports": {"page/": "./page/"}}').digest()).decode()
_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": f"default-src 'self'; script-src 'self' 'sha256-{_IMPORT_MAP}'",
    "X-Content-Type-Options": "nosniff",
}


def _response(body: bytes, content_type: str) -> web.Response:
    return web.Response(body=body, headers=_HEADERS | {"Content-Type": content_type})


def _serve(make: Callable[[], bytes], content_type: str) -> Handler:
    body, good_until = b"", -math.inf

    async def handle(_request: web.Request) -> web.Response:
        nonlocal body, good_until
        if (began := time.monotonic()) > good_until:
            body = make()
            good_until = began + max(FRESH_SECONDS, (time.monotonic() - began) / MOST_LOAD)
        return _response(body, content_type)

    return handle


def _map(query: Query) -> bytes:
    from receiver.views.geography import Box, map_json  # it loads numpy

    return map_json(Box.parse(query.get("box", "")))


class _Refusal(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        cast(asyncio.WriteTransport, transport).abort()


class HttpServer(Output):
    def __init__(
        self,
        address: Address,
        network: NetworkThread,
        station: Station,
        documents: Documents,
        store: Reader | None,
    ) -> None:
        self._documents, self._one_at_a_time = documents, asyncio.Lock()
        self._network, self._station = network, station
        self._page = PageData(station, store)
        self._past = Past(station, store)
        self._last_request: dict[web.RequestHandler, float] = {}
        self._runner = network.run(self._start())
        self._server = network.listen(self._accept, address, "--http-port")
        bound = address_of(self._server)
        everywhere = bound.host in ("0.0.0.0", "::")
        self.url = f"http://{bound._replace(host='localhost') if everywhere else bound}/"
        named = bound._replace(host=socket.gethostname()) if everywhere else bound
        self.url_for_others = f"http://{named}/"
        log.info("Serving the page at %s", self.url)
        if not has_extra("map"):
            log.info("The page has no coasts or airports. %s", how_to_install("map"))

    def write(self, update: Update) -> None:
        self._page.remember(update)
        self._past.remember(update)

    def close(self) -> None:
        self._network.run(self._close())

    def _routes(self) -> dict[str, Handler]:
        routes = {
            **{
                f"/data/{name}": _serve(make, JSON) for name, make in self._documents.makers.items()
            },
            "/metrics": _serve(Metrics(self._station), CONTENT_TYPE_PLAIN_0_0_4),
            "/page/state": _serve(self._page.state, JSON),
            "/page/aircraft/{icao}": self._aircraft,
            "/page/map": self._slowly(_map),
            "/data/events.json": self._slowly(self._past.events),
            "/data/flights.json": self._slowly(self._past.flights),
            **{
                f"/page/past/{name}": self._slowly(getattr(self._past, name))
                for name in ("state", "find", "flight", "tracks", "days", "timeline")
            },
            "/page/past/aircraft/{icao}": self._slowly(self._past.aircraft),
            "/data/traces/{_}/trace_{kind:recent|full}_{icao:~?[0-9a-f]{6}}.json": self._slowly(
                self._trace
            ),
        }
        for file in (resources.files("receiver.outputs.web") / "static").iterdir():
            if content_type := _TYPES.get(file.name.rpartition(".")[2]):
                for path in PAGE_PATHS if file.name == "index.html" else [f"/page/{file.name}"]:
                    routes[path] = _serve(file.read_bytes, f"{content_type}; charset=utf-8")
        return routes

    async def _aircraft(self, request: web.Request) -> web.Response:
        return _response(self._page.aircraft(request.match_info["icao"]), JSON)

    def _trace(self, query: Query) -> bytes:
        if self._documents.traces is None:
            raise LookupError("Traces need --state-dir.")
        return self._documents.traces.json(query["kind"], query["icao"])

    def _slowly(self, answer: Callable[[Query], object]) -> Handler:
        """On a thread, so that the feeds do not wait for it."""

        def encoded(query: Query) -> bytes:
            return body if isinstance(body := answer(query), bytes) else orjson.dumps(body)

        async def handle(request: web.Request) -> web.Response:
            try:
                async with self._one_at_a_time:
                    query = {**request.query, **request.match_info}
                    return _response(await asyncio.to_thread(encoded, query), JSON)
            except ValueError as error:
                raise web.HTTPBadRequest(text=str(error), headers=_HEADERS) from None
            except LookupError as error:
                raise web.HTTPNotFound(text=str(error), headers=_HEADERS) from None
            except ReceiverError as error:
                raise web.HTTPServiceUnavailable(text=str(error), headers=_HEADERS) from None
            except (TypeError, ArithmeticError):
                text = "cannot read the store: a value in it is damaged"
                raise web.HTTPServiceUnavailable(text=text, headers=_HEADERS) from None

        return handle

    async def _start(self) -> web.AppRunner:
        @web.middleware
        async def note_request(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._last_request[request.protocol] = time.monotonic()
            return await handler(request)

        app = web.Application(middlewares=[note_request])
        app.add_routes(web.get(path, handler) for path, handler in self._routes().items())
        quiet = logging.getLogger("receiver.http.clients")
        quiet.disabled = True  # aiohttp would log a traceback for each malformed request
        runner = web.AppRunner(app, access_log=None, logger=quiet, shutdown_timeout=0.1)
        await runner.setup()
        self._sweeper = asyncio.create_task(self._sweep(runner))
        return runner

    def _accept(self) -> asyncio.Protocol:
        server = self._runner.server
        if server is None or len(server.connections) >= MOST_CONNECTIONS:
            return _Refusal()
        return server()

    async def _sweep(self, runner: web.AppRunner) -> None:
        """Close the connections that are idle or stalled, and any burst that got past the limit."""
        while runner.server:
            now, last = time.monotonic(), self._last_request
            self._last_request = {each: last.get(each, now) for each in runner.server.connections}
            for place, (connection, time_of_request) in enumerate(self._last_request.items()):
                if connection.transport and (
                    now - time_of_request > IDLE_SECONDS or place >= MOST_CONNECTIONS
                ):
                    connection.transport.abort()
            await asyncio.sleep(0.5)

    async def _close(self) -> None:
        self._sweeper.cancel()
        self._server.close()
        await self._runner.cleanup()
