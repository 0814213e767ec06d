"""The object model: types, instances, exceptions, and the protocols that operators and built-ins follow."""
