"""From plugins to a machine: hooks, discovery, the choice of parts, and configuration files."""
