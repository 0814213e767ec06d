"""The two engines, and the run that both of them serve."""
