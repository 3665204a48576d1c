"""Installs each dependency of the package and of its tests at the lower bound that it declares."""

import subprocess
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
declared = [*project["dependencies"], *extras["testing"], *extras["test"]]
pins = [entry.replace(">=", "==") for entry in declared if not entry.startswith("fdexport")]
sys.exit(subprocess.call([sys.executable, "-m", "pip", "install", "--quiet", *pins]))
