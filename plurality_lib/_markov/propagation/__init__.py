"""The methods for laws at given times. `propagator` chooses among them."""
