"""Calls the busiest routes directly, since FastAPI's way to them costs more than they do."""

import json
from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.routing import BaseRoute
from starlette.types import Receive, Scope, Send

from jitney.service.http.context import LONGEST_KEY

Refuse = Callable[[Request, Exception], Awaitable[Response]]


class Shortcut:
    """ASGI middleware, behind the guard. A request that is not well formed goes on to `app`.

    `bodies` has the type of each such route's body. Besides it and the request, the route may take
    only texts from its path, and an idempotency key.
    """

    def __init__(
        self,
        app: FastAPI,
        routes: Iterable[BaseRoute],
        bodies: Mapping[Callable[..., Any], type[BaseModel] | None],
        refusals: tuple[type[Exception], ...],
        refuse: Refuse,
    ) -> None:
        self._app, self._bodies, self._refusals, self._refuse = app, bodies, refusals, refuse
        self._routes = [r for r in routes if isinstance(r, APIRoute) and r.endpoint in bodies]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (found := self._find(scope)) is None:
            return await self._app(scope, receive, send)
        route, path, body = found
        scope.update(app=self._app, route=route, endpoint=route.endpoint, path_params=path)
        request = Request(scope, receive)
        try:
            answer = await route.endpoint(request, **path, **body)
        except self._refusals as error:
            response = await self._refuse(request, error)
        except Exception:
            await PlainTextResponse("Internal Server Error", 500)(scope, receive, send)
            raise
        else:
            text = route.response_model.model_validate(answer).model_dump_json(by_alias=True)
            response = Response(text, route.status_code or 200, media_type="application/json")
        await response(scope, receive, send)

    def _find(self, scope: Scope) -> tuple[APIRoute, dict[str, str], dict[str, Any]] | None:
        for route in self._routes:
            is_asked = scope["method"] in (route.methods or ())
            if is_asked and (path := route.path_regex.match(scope["path"])):
                try:
                    return route, path.groupdict(), self._arguments(route, scope)
                except (ValueError, RecursionError):
                    return None
        return None

    def _arguments(self, route: APIRoute, scope: Scope) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if (kind := self._bodies[route.endpoint]) is not None:
            assert route.body_field is not None
            if scope["body"] or route.body_field.field_info.is_required():
                found["body"] = kind.model_validate(json.loads(scope["body"]))
        if route.dependant.header_params:
            key = Headers(scope=scope).get("idempotency-key")
            if key is not None and not 0 < len(key) <= LONGEST_KEY:
                raise ValueError(key)
            found["idempotency_key"] = key
        return found
