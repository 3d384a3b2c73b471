import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

pytestmark = pytest.mark.xdist_group("wheel")


def test_the_wheel_runs_the_bundled_job_from_any_folder_with_no_server(tmp_path):
    (wheel,) = WheelBuilder(str(Path(__file__).parents[1])).build(
        directory=str(tmp_path), versions=["standard"]
    )
    zipfile.ZipFile(wheel).extractall(tmp_path / "installed")
    (tmp_path / "elsewhere").mkdir()
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path / "installed"),
        "PREFECT_HOME": str(tmp_path / "prefect"),
    }
    script = "import sys, flows.cli; print(flows.__file__); sys.exit(flows.cli.main(['run']))"
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path / "elsewhere",
        env=environment,
        capture_output=True,
        text=True,
    )
    package, report = done.stdout.splitlines()
    assert package.startswith(str(tmp_path / "installed"))
    assert report == str(tmp_path / "elsewhere/reports/campus/latest/index.html")
    assert "Simulated campus" in Path(report).read_text("utf-8")
    assert len(done.stderr.splitlines()) < 8, done.stderr
