"""Converting collections.

    plan -> ledger -> pool (local, or a Dask cluster) -> worker process -> files, ledger, rows

Only the process that the user started writes files. Each conversion runs in a worker process that
can be killed, so no file can hang or crash the run. Nothing is kept in memory for each file.
"""
