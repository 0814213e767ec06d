"""The API of a host application: machines, contexts, and what crosses between the two sides."""
