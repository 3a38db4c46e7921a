"""A made-up city of any size, from a seed. Nothing in it is real."""

from tndp.cities.generated.city import generate_city

__all__ = ["generate_city"]
