"""Own data in: uploads and fitting."""
