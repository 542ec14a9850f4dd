"""The command line. Heavy packages are imported only inside commands."""
