"""The numerical methods. Nothing here knows a model by name."""
