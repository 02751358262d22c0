"""Other servers: one in Go, and a grpcio server that does no work."""

import asyncio
import os
import shutil
import subprocess
import sys
from pathlib import Path

import grpc

from fixdec.v1.decimal_pb2 import MulResponse
from fixdec.v1.decimal_pb2_grpc import DecimalServiceServicer, add_DecimalServiceServicer_to_server

from ..release import ROOT
from .work import MUL

IDLE_SERVER = (sys.executable, "-m", "benchmarks.serving.rivals")
_GO_TOOLS = ("go", "protoc", "protoc-gen-go", "protoc-gen-go-grpc")
_DEBIANS_LIBRARIES = Path("/usr/share/gocode")


def go_server() -> list[Path] | None:
    """Builds rival.go and returns its command, or None without tests/system's Go packages."""
    libraries = ("github.com/shopspring/decimal", "google.golang.org/grpc")
    present = [(_DEBIANS_LIBRARIES / "src" / library).exists() for library in libraries]
    if not all([*present, *map(shutil.which, _GO_TOOLS)]):
        return None
    folder = ROOT / "build/go-rival"
    (folder / "src").mkdir(parents=True, exist_ok=True)
    outputs = (f"--go_out={folder}/src", f"--go-grpc_out={folder}/src")
    subprocess.run(["protoc", *outputs, "fixdec/v1/decimal.proto"], cwd=ROOT / "protos", check=True)
    subprocess.run(
        ["go", "build", "-o", folder / "server", Path(__file__).with_name("rival.go")],
        env=os.environ | {"GO111MODULE": "off", "GOPATH": f"{folder}:{_DEBIANS_LIBRARIES}"},
        check=True,
    )
    return [folder / "server"]


async def _serve_idly() -> None:
    response = MulResponse.FromString(MUL.response)

    class Idle(DecimalServiceServicer):
        async def Mul(self, request, context):
            return response

    server = grpc.aio.server(options=[("grpc.max_receive_message_length", -1)])
    add_DecimalServiceServicer_to_server(Idle(), server)
    print(f"listening on 127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}", flush=True)
    await server.start()
    await server.wait_for_termination()


if __name__ == "__main__":
    asyncio.run(_serve_idly())
