"""`python -m studies [NAME ...]` remakes the files in data/. Finished runs are kept, so it can be stopped."""

import sys
import time
from functools import partial

from studies import catalogue, fit, scorecard, timing

STORED = {name: partial(catalogue.make, name) for name in catalogue.STUDIES}
PARTS = (
    {name: part for name, part in STORED.items() if not name.startswith("fit")}
    | {"fit": fit.make}
    | STORED
    | {"timing": timing.make, "scorecard": scorecard.make}
)

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"The studies are: {', '.join(PARTS)}")
    for name in sys.argv[1:] or PARTS:
        start = time.perf_counter()
        PARTS[name]()
        print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)
