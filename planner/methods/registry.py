"""Every method. Routing takes the first that fits, so the order matters."""

from planner.methods.base import Method
from planner.methods.means.tost import Tost

_ORDERED: tuple[type[Method], ...] = (Tost,)
METHODS = {method.name: method for method in _ORDERED}
