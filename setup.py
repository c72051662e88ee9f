"""Build the package from the values in settings.ini."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup

here = Path(__file__).parent
parser = ConfigParser(delimiters=["="])
parser.read(here / "settings.ini", encoding="utf-8")
settings = parser["DEFAULT"]
names = ("parquet", "dask", "notebooks", "dev")
extras = {name: settings[f"{name}_requirements"].split() for name in names}
extras["notebooks"] += extras["parquet"]
extras["dev"] += extras["notebooks"] + extras["dask"]
first, last = (int(settings[f"{end}_python"].removeprefix("3.")) for end in ("min", "max"))

setup(
    name=settings["lib_name"],
    version=settings["version"],
    description=settings["description"],
    long_description=(here / "README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    author=settings["author"],
    license=settings["license"],
    keywords=settings["keywords"].split(),
    python_requires=f">=3.{first},<3.{last + 1}",  # later ones lack the solvers' wheels
    classifiers=[f"Programming Language :: Python :: 3.{x}" for x in range(first, last + 1)],
    packages=find_packages(include=[f"{settings['lib_path']}*"]),
    package_data={settings["lib_path"]: ["assets/*/*"]},
    install_requires=settings["requirements"].split(),
    extras_require=extras,
    entry_points={"console_scripts": settings["console_scripts"].split()},
)
