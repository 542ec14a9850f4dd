"""Many runs on Dask."""
