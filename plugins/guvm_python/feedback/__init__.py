"""What a script's author is told: before a run, what there is and what is wrong; after it, what failed."""
