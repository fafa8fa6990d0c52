"""A scenario's parameters: listing, describing, varying and editing them."""
