"""Cities that take seconds to build, such as Rome, built once in each test process."""

from tndp.cities.build import build_instance

_BUILT = {}


def built(settings):
    """The instance for a config's `city`. Other tests get the same one, so do not write to its arrays."""
    key = settings.model_dump_json()
    if key not in _BUILT:
        _BUILT[key] = build_instance(settings)
    return _BUILT[key]
