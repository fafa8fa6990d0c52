"""Any natural history, declared as compartments and flows."""
