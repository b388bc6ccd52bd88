"""Builds the Go library into a wheel, and puts its source into an sdist."""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMMAND = "./cmd/libanstar"
LIBRARY = {"win32": "libanstar.dll", "darwin": "libanstar.dylib"}.get(sys.platform, "libanstar.so")
BUILD_FLAGS = ["-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-ldflags=-s -w"]
OLDEST_MACOS = "12.0"  # that Go runs on


def go(module: Path, *arguments: str) -> list[str]:
    """Run the go command, and return the lines that it prints."""
    if not shutil.which("go"):
        raise RuntimeError("building anstar needs Go 1.26 or later and a C compiler; a built wheel needs neither")
    environment = {**os.environ, "CGO_ENABLED": "1", "GOWORK": "off", "MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    done = subprocess.run(["go", *arguments], cwd=module, env=environment, check=True, stdout=subprocess.PIPE)
    return [line for line in os.fsdecode(done.stdout).splitlines() if line]


def about_packages(module: Path, template: str) -> list[str]:
    """Fill a template for each package in the library that is not one of Go's own."""
    return go(module, "list", "-buildvcs=false", "-deps", "-f", "{{if .Module}}" + template + "{{end}}", COMMAND)


def sources(module: Path) -> list[Path]:
    """Return the files that the library is built from, on any platform."""
    files = [module / "go.mod", module / "go.sum", module / "LICENSE"]
    for folder in about_packages(module, "{{if .Module.Main}}{{.Dir}}{{end}}"):
        for file in sorted(Path(folder).resolve().iterdir()):
            if file.suffix in (".go", ".s", ".c", ".h") and not file.name.endswith("_test.go"):
                files.append(file)
    return files


def licenses(module: Path) -> dict[str, str]:
    """Map the license of each module that is linked in, and Go's, to its place in the wheel."""
    owners = dict(line.split(" ", 1) for line in about_packages(module, "{{.Module.Path}} {{.Module.Dir}}"))
    (owners["go"],) = go(module, "env", "GOROOT")
    files = {name: Path(folder, "LICENSE") for name, folder in owners.items()}
    return {str(file): f"anstar/licenses/{name}/LICENSE" for name, file in files.items() if file.exists()}


def platform_tag() -> str:
    # On macOS, Python may be built for two processors, and the library is for one.
    name = f"macosx-{OLDEST_MACOS}-{platform.machine()}" if sys.platform == "darwin" else sysconfig.get_platform()
    return name.replace("-", "_").replace(".", "_")


class GoBuildHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root).resolve()
        module = root / "go" if (root / "go" / "go.mod").exists() else root.parent
        if not (module / COMMAND).is_dir():
            raise RuntimeError(f"the Go source is not in {module}; build from a whole checkout, or from an sdist")
        if self.target_name == "sdist":
            build_data["force_include"].update(
                {str(file): f"go/{file.relative_to(module).as_posix()}" for file in sources(module)}
            )
            return

        self.scratch = tempfile.TemporaryDirectory()  # kept for as long as the hook is
        built = Path(self.scratch.name, LIBRARY)
        go(module, "build", *BUILD_FLAGS, "-o", str(built), COMMAND)
        if version == "editable":
            beside_source = root / "src" / "anstar" / LIBRARY
            beside_source.unlink(missing_ok=True)  # a running program may have it mapped
            shutil.copy(built, beside_source)
        else:
            build_data["force_include"].update({str(built): f"anstar/{LIBRARY}", **licenses(module)})
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag()}"
