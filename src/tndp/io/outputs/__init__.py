"""The one place through which every command writes, so that none loses a user's file."""

from tndp.io.outputs.claims import Output, Outputs, keep_copy
from tndp.io.outputs.inputs import spare_inputs

__all__ = ["Output", "Outputs", "keep_copy", "spare_inputs"]
