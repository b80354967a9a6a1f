"""Systems as users describe them: trajectories with inputs and outputs, and event graphs."""
