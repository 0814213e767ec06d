"""How the host's values look in scripts, and how scripts' values look to the host."""
