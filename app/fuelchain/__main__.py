"""`fuelchain` and `python -m fuelchain`."""

import gc
import io
import os
import sys


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows console may lack a user's characters
    # NumPy's linear algebra, which nothing here needs, would reserve memory for every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting garbage among fresh imports, and again on exit, is a fifth of a short run.
    gc.set_threshold(300_000)
    from ._cli.main import cli

    try:
        # Left to itself, click reads chain[1].toml as a pattern on Windows.
        cli(prog_name="fuelchain", windows_expand_args=False)
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
