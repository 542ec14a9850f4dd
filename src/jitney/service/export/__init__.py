"""A day of the service, as the folder of a run."""
