"""Pictures of max-plus systems. Each function draws on the Axes given, or on new ones.

Matplotlib (the `plot` extra) is loaded when a picture is drawn; `to_dot` does without it.
"""

__all__: list[str] = []
