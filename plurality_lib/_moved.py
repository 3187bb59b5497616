"""A pickle names the module of a class or function, so released modules keep an address."""

import sys

from . import exact, montecarlo, networks

_HOMES = {
    "exact._quantiles": exact,
    "montecarlo._network": networks,
    "montecarlo._sampling": montecarlo,
}
sys.modules.update({f"{__package__}.{old}": home for old, home in _HOMES.items()})
