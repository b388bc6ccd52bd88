import re
import subprocess

import pytest

from support import CHECKOUT, run_python


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (CHECKOUT / page).read_text(), re.MULTILINE | re.DOTALL)


def test_the_python_page(client, tmp_path, monkeypatch):
    pytest.importorskip("anstar.zarr", exc_type=ImportError)
    monkeypatch.setenv("MPLBACKEND", "svg")
    program = "".join(blocks("docs/python.md", "python"))
    assert program.count("tcp://scheduler:8786") == 1
    program = program.replace("tcp://scheduler:8786", client.scheduler.address).replace(
        "shared/", f"{tmp_path}/shared/"
    )
    run_python(tmp_path, program)
    assert "<svg" in (tmp_path / "python.svg").read_text()
    assert (tmp_path / "shared/rows.zarr/c/3/0").exists()


def test_the_readme(tmp_path):
    (program,) = blocks("README.md", "python")
    run_python(tmp_path, program)


def test_the_c_page(tmp_path):
    (commands,) = blocks("docs/c.md", "sh")
    commands = commands.replace("go build", "go build -trimpath")  # as the wheel is built, so that Go's cache serves
    commands = re.sub(r"(?<!go )(\$PWD/)?build(?!mode)", str(tmp_path), commands)
    done = subprocess.run(["bash", "-ec", commands], cwd=CHECKOUT, check=True, stdout=subprocess.PIPE, text=True)
    assert done.stdout.splitlines() == [
        "closest point: 0.6667 -0.3333 -0.3333",
        "closest point: 1.0000 -3.0000 2.0000",
        "row 1, column 2: NaN is not finite",
        "1000 of 1000 rows came back within 0.01",
    ]
