"""When a system repeats: the transient methods, and the sets of starts by behaviour."""
