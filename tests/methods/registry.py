"""Those methods that have a power, by name; and those that have a width, by key, as some share a name."""

from planner.methods.catalogue import every_method, method_names
from planner.methods.precision.interval import Interval

EVERY_METHOD, METHOD_NAMES = every_method(), method_names()
METHODS = {method.name: method for method in EVERY_METHOD if not issubclass(method, Interval)}
INTERVALS = {method.key(): method for method in EVERY_METHOD if issubclass(method, Interval)}
