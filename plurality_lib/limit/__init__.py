"""The limit of infinitely many voters: regions, deterministic flow and interventions."""

from ._flow import flow
from ._intervention import Intervention, cheapest_intervention, conversion_cost
from ._regions import region

__all__ = ["Intervention", "cheapest_intervention", "conversion_cost", "flow", "region"]
