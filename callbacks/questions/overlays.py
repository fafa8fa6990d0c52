from ...layouts.questions.pins import overlaid  # noqa: F401
