"""The page's web application: whom it answers, what each address does, and how work is run."""

import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import parse_qs

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    JSONResponse,
    PlainTextResponse,
    Response,
)
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from confit import progress
from confit.app import comparing, outputs, predicting, records, views
from confit.app.choices import Choices, from_recipe
from confit.app.parts import Reply, question, rendered
from confit.app.store import Source, Store, check_size, plain_name
from confit.curves.channels import looks_like_a_record
from confit.findings import ConfitError, InputError
from confit.reporting.html import STYLE
from confit.tables import bundled
from confit.tables.files.decoding import decode
from confit.tables.files.grid import MAX_BYTES
from confit.tables.opening import ReadOptions, open_tables

EXAMPLES = {
    "simulated/wraps": "FRP-wrapped cylinders, with controls (simulated)",
    "simulated/spirals": "Columns with spirals (simulated)",
    "campione2006/table-2": "Elliptical hoops (Tan and Yip's tests)",
}
MOST_TEXT = 2**20  # bytes in a recipe, or in the page's choices
_WORK: dict[str, Callable[[Store, Choices], Reply]] = {
    "models": views.models,
    "fit": views.fit,
    "report": outputs.report,
    "preview": outputs.preview,
    "compare": comparing.compare,
    "comparison-report": outputs.comparison_report,
    "inputs": predicting.inputs,
    "predict": predicting.predict,
    "records": records.records,
    "overlay-files": outputs.overlay_files,
    "paper": outputs.paper,
    "audit": outputs.audit,
}
_STATIC = Path(__file__).parent / "static"
_SCRIPTS = ("server", "fields", "files", "graph", "app")
# A report runs no script, and is shown in a frame of the page.
_REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; frame-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Only this machine's own page, with its token, is answered.

    The token travels in the address, since a cookie would go to every port of this machine.
    """

    def __init__(self, app: ASGIApp, token: str, port: int):
        self.app, self.token = app, token.encode()
        self.hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}

    def refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if host not in self.hosts:
            return "confit answers at 127.0.0.1 alone."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "confit answers its own page alone."
        given = parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0]
        if not secrets.compare_digest(given.encode(), self.token):
            return "Open the whole address that `confit app` printed, with its token."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif scope["type"] == "http":
            refusal = self.refusal(scope)
            answer = PlainTextResponse(refusal, 403) if refusal else self.app
            await answer(scope, receive, with_headers)


class Superseded(BaseException):
    """Not an Exception, so that no workflow takes it for a failed fit and carries on."""


class Jobs:
    """Long work, off the server's own thread, with its progress. A newer job stops an older one.

    A lane is one part of one open page, which wants only its newest answer.
    """

    def __init__(self) -> None:
        self._newest: dict[str, object] = {}
        self._stages: dict[str, str] = {}

    def stage(self, lane: str) -> str:
        return self._stages.get(lane, "")

    async def run(self, lane: str, work: Callable[[], Reply]) -> Reply:
        ticket = self._newest[lane] = object()

        def listen(stage: str, done: int, total: int) -> None:
            if self._newest.get(lane) is not ticket:
                raise Superseded
            self._stages[lane] = f"{stage} ({done} of {total})" if total else stage

        def listened_to() -> Reply:
            progress.listener.set(listen)  # each job has a context of its own
            return work()

        try:
            return await run_in_threadpool(listened_to)
        finally:
            if self._newest.get(lane) is ticket:
                del self._newest[lane]
                self._stages.pop(lane, None)

    def stop_all(self) -> None:
        self._newest.clear()


async def _text_of(request: Request, name: str) -> bytes:
    content = b""
    async for chunk in request.stream():
        content += chunk
        if len(content) > MOST_TEXT:
            raise InputError(f"{name} is over the limit of 1 MB for a recipe.")
    return content


def _is_record(source: Source) -> bool:
    try:
        return all(map(looks_like_a_record, open_tables(source.location, ReadOptions())))
    except InputError:  # the fit asks the question
        return False


class Page:
    def __init__(self, store: Store, token: str, first: Source | None):
        self.store, self.token, self.jobs = store, token, Jobs()
        self.first = (store.add(first), first.name) if first else ("", "")

    async def index(self, request: Request) -> Response:
        values = {"token": self.token, "first": self.first, "limit": MAX_BYTES}
        lists = {"examples": EXAMPLES, "papers": outputs.papers()}
        return HTMLResponse(rendered("app.html", **values, **lists))

    async def script(self, request: Request) -> Response:
        """One module, since an import could not carry the token."""
        text = "\n".join((_STATIC / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
        return Response(text, media_type="text/javascript")

    async def style(self, request: Request) -> Response:
        sheets = STYLE.read_text("utf-8") + (_STATIC / "app.css").read_text("utf-8")
        return Response(sheets, media_type="text/css")

    async def upload(self, request: Request) -> Response:
        name = plain_name(request.query_params.get("name", ""))
        stated = request.headers.get("content-length", "")
        check_size(name, int(stated) if stated.isdecimal() else 0)
        if not name.lower().endswith(".toml"):
            key = await self.store.receive(name, request.stream())
            is_record = await run_in_threadpool(_is_record, self.store.source(key))
            return JSONResponse({"data": key, "name": name, "record": is_record})
        choices, data = from_recipe(decode(await _text_of(request, name), name, None)[0], name)
        if choices.settings.keys() == {"definition"} and data is None:
            return JSONResponse({"definition": choices.settings["definition"]})
        reply = {"recipe": choices.model_dump(include={"settings", "left_out"})}
        if data in bundled.names_in("datasets"):
            return JSONResponse(reply | self._bundled(str(data)))
        return JSONResponse({**reply, "wants": plain_name(data or "")})

    def _bundled(self, name: str) -> Reply:
        return {"data": self.store.add(Source(name, name)), "name": name}

    async def example(self, request: Request) -> Response:
        if (name := request.query_params.get("name", "")) not in EXAMPLES:
            raise InputError("Choose one of the examples.")
        return JSONResponse(self._bundled(name))

    async def work(self, request: Request) -> Response:
        if (job := _WORK.get(request.path_params["job"])) is None:
            return Response("There is no such job.", 404)
        try:
            choices = Choices.model_validate_json(await _text_of(request, "The request"))
        except ValidationError:
            raise InputError(
                "The page sent something that is not its choices. Reload it."
            ) from None
        try:
            lane = request.query_params.get("lane", "")
            return JSONResponse(await self.jobs.run(lane, lambda: job(self.store, choices)))
        except Superseded:
            return JSONResponse({"parts": {}})

    async def progress(self, request: Request) -> Response:
        return JSONResponse({"stage": self.jobs.stage(request.query_params.get("lane", ""))})

    async def file(self, request: Request) -> Response:
        path = self.store.output_file(request.path_params["key"], request.path_params["name"])
        if path is None:
            return Response("That file is no longer kept. Make it again on the page.", 404)
        if path.name == "report.html" and "view" in request.query_params:
            return FileResponse(path, headers={"Content-Security-Policy": _REPORT_POLICY})
        return FileResponse(path, filename=path.name)

    async def refused(self, request: Request, error: Exception) -> Response:
        assert isinstance(error, ConfitError)
        # A question is an ordinary answer, which a browser should not log as a failure.
        return JSONResponse({"question": question(self.store, error)})

    @asynccontextmanager
    async def lifespan(self, app: Starlette) -> AsyncIterator[None]:
        try:
            yield
        finally:
            self.jobs.stop_all()
            self.store.close()


def application(store: Store, token: str, port: int, first: Source | None = None) -> ASGIApp:
    page = Page(store, token, first)
    routes = [
        Route("/", page.index),
        Route("/app.js", page.script),
        Route("/app.css", page.style),
        Route("/upload", page.upload, methods=["POST"]),
        Route("/example", page.example, methods=["POST"]),
        Route("/work/{job}", page.work, methods=["POST"]),
        Route("/progress", page.progress),
        Route("/files/{key}/{name}", page.file),
    ]
    handlers = {ConfitError: page.refused}
    app = Starlette(routes=routes, exception_handlers=handlers, lifespan=page.lifespan)
    return Guard(app, token, port)
