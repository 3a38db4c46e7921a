"""The instance that a config's `city` section asks for."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from platformdirs import user_cache_path

from tndp.cities import porto_alegre
from tndp.cities.generated import generate_city
from tndp.cities.rome import FILES, build_rome
from tndp.cities.seattle import city as seattle
from tndp.io.native.instance import read_instance
from tndp.io.sources import fetch
from tndp.model import Instance
from tndp.model.config import CitySettings


def build_instance(city: CitySettings, cache: Path | None = None) -> Instance:
    """Generate, build or read the city."""
    if city.path is not None:
        return read_instance(Path(city.path))
    if city.source == "rome":
        return build_rome(public_files(FILES, cache), city)
    if city.source == "porto_alegre":
        return porto_alegre.build_porto_alegre(public_files(porto_alegre.FILES, cache), city.zones)
    if city.source == "seattle":
        with TemporaryDirectory() as folder:
            seattle.write_files(public_files(seattle.FILES, cache), city.seattle_period, Path(folder))
            return seattle.import_seattle(Path(folder), city).instances[0]
    return generate_city(city.zones, city.seed)


def public_files(files: Sequence[str], cache: Path | None = None) -> dict[str, Path]:
    """The path of each. Downloads go to `cache`, by default in the user's cache folder."""
    return {file: fetch(file, cache or user_cache_path("tndp") / "data") for file in files}
