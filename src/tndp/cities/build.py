"""The instance that a config's `city` section asks for."""

from __future__ import annotations

from pathlib import Path

from platformdirs import user_cache_path

from tndp.cities import porto_alegre
from tndp.cities.generated import generate_city
from tndp.cities.rome import FILES, build_rome
from tndp.io.native.instance import read_instance
from tndp.io.sources import fetch
from tndp.model import Instance
from tndp.model.config import CitySettings


def build_instance(city: CitySettings, cache: Path | None = None) -> Instance:
    """Generate, build or read the city."""
    if city.path is not None:
        return read_instance(Path(city.path))
    if city.source == "rome":
        return build_rome(rome_files(cache), city)
    if city.source == "porto_alegre":
        return porto_alegre.build_porto_alegre(_fetched(porto_alegre.FILES, cache), city.zones)
    return generate_city(city.zones, city.seed)


def rome_files(cache: Path | None = None) -> dict[str, Path]:
    """Rome's public files. Downloads go to `cache`, by default in the user's cache folder."""
    return _fetched(FILES, cache)


def _fetched(files: tuple[str, ...], cache: Path | None) -> dict[str, Path]:
    return {file: fetch(file, cache or user_cache_path("tndp") / "data") for file in files}
