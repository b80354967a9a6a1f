"""What the precedence graph says about a system: rates, critical circuits, class."""
