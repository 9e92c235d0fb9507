"""An installed copy holds every package of the checkout."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_pyproject_names_every_package_directory():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    found = {
        ".".join((package, *module.parent.relative_to(ROOT / folder).parts))
        for package, folder in settings["package-dir"].items()
        for module in (ROOT / folder).rglob("*.py")
    }
    assert sorted(settings["packages"]) == sorted(found)
