"""`python -m bandits`, which is the same as `bandits`."""

import os
import sys

if __name__ == "__main__":
    # `-m` puts the working folder first on the path, where a `random.py` would replace Python's.
    if not sys.flags.safe_path and sys.path[0] != __file__.rsplit(os.sep, 2)[0]:
        del sys.path[0]

    from bandits.cli.main import main

    main()
