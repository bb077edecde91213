"""Generates the package `entweave.v1` from the .proto files, here or in the folder given."""

import subprocess
import sys
from pathlib import Path

here = Path(__file__).resolve().parent
proto = here.parents[1] / "proto"
folder = sys.argv[1] if len(sys.argv) > 1 else here
outputs = [f"--{kind}_out={folder}" for kind in ["python", "pyi", "grpc_python"]]
files = [str(file) for file in sorted(proto.glob("entweave/v1/*.proto"))]
protoc = [sys.executable, "-m", "grpc_tools.protoc"]
subprocess.run([*protoc, f"-I{proto}", *outputs, *files], check=True)
