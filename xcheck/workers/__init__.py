"""One way to hand out work: in this process, to local processes, or to a Dask cluster."""
