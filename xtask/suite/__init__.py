"""`cargo xtask suite`: `auto` on every set of problems, against its own kept results."""

import os

# These are read when NumPy and SimOpt are imported. Processes share out the work, not threads.
os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MRG32K3A_BACKEND": "rust"}
