"""The run loop and the worker processes that every long search uses."""
