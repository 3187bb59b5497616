"""A method: linear systems solved by elimination without subtraction."""
