"""What a wheel holds is enough to run Hubline away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_a_wheel_holds_the_whole_product_and_nothing_else(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("core", "dashboard", "data"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", "*.egg-info"))
    wanted = {
        Path(*file.relative_to(source).parts[1:]).as_posix() for file in source.glob("*/*/**/*") if file.is_file()
    }
    for file in ("pyproject.toml", "requirements.txt", "README.md"):
        shutil.copy(ROOT / file, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info" not in name} == wanted
        wheel.extractall(site)
    script = "import hubline_example as e; print(e.FOLDER, e.example_city().name)"
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": str(site)}, capture_output=True, text=True
    )
    assert done.stdout == f"{site / 'hubline_example/city'} Aldermouth (fictional)\n"
