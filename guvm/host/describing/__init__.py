"""Before a run: saying what scripts can use, and finding what a script gets wrong."""
