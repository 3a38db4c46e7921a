"""Rome in November 2017, from public files. Stops, lines and running times are real; demand is modelled."""

from tndp.cities.rome.city import FILES, build_rome

__all__ = ["FILES", "build_rome"]
