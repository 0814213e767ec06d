"""A web service that runs its tenants' scripts: `uvicorn service:app`. It needs `fastapi`."""

from collections import defaultdict
from contextlib import asynccontextmanager
from io import StringIO
from typing import Any

from fastapi import FastAPI, HTTPException, Request
from pydantic import BaseModel, Field

import guvm

LIMITS = guvm.Limits(seconds=1, memory="64MB", output="64KB")
#: Stands for a database. A real service also checks that a request comes from the tenant that it names.
NOTES: defaultdict[str, dict[str, str]] = defaultdict(dict)


class Script(BaseModel):
    source: str = Field(max_length=100_000)
    inputs: dict[str, Any] = {}


@asynccontextmanager
async def lifespan(app: FastAPI):
    with guvm.Pool(guvm.assemble("python", typed=True, limits=LIMITS), workers=4) as pool:
        yield {"pool": pool}


app = FastAPI(lifespan=lifespan)


@app.post("/tenants/{tenant}/run")
async def run(tenant: str, script: Script, request: Request) -> dict[str, str]:
    """Gives what the script printed. Its functions are closures, so it reaches only this tenant's notes."""

    async def load(key: str) -> str | None:
        return NOTES[tenant].get(key)

    async def save(key: str, text: str) -> None:
        NOTES[tenant][key] = text

    output = StringIO()
    settings = {"functions": {"load": load, "save": save}, "stdout": output, "stderr": output}
    try:
        with request.state.pool.context(script.inputs, **settings) as context:
            await context.run_async(script.source)
    except guvm.WorkerError as error:
        raise HTTPException(503, str(error)) from error
    except guvm.Error as error:
        raise HTTPException(422, error.report()) from error
    return {"output": output.getvalue()}
