"""The epidemiologist's questions: whom to vaccinate, what changes, what matters."""
