"""Helpers for the navrisk notebooks on maritime navigational risk."""

from navrisk import _moved
from navrisk._errors import InputError

__all__ = ["InputError", "__version__"]
__version__ = "0.3.0"

_moved.keep_old_modules_importable()
