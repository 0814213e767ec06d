"""What plugins use to turn source text into core instructions."""
