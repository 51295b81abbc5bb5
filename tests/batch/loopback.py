"""Run `dask` or `midi2score` so that it can use no network but the loopback.

python -m tests.batch.loopback {dask,midi2score} ARGUMENT...
"""

import sys


def refuse_other_hosts(event, arguments):
    if event in ("socket.bind", "socket.connect") and arguments[1][0] != "127.0.0.1":
        raise RuntimeError(f"{event} to {arguments[1]}")


if __name__ == "__main__":
    sys.addaudithook(refuse_other_hosts)
    if sys.argv.pop(1) == "dask":
        from dask.__main__ import main
        from distributed.comm import inproc

        inproc.global_manager._ip = "127.0.0.1"  # or Dask looks for this machine's outer address
    else:
        from midi2score.cli import main
    main()
